// What follows from the tables: layers, bounds and the range of speeds. Row i of a path is the
// edge that ends at point i.

const GAP = 0, TRAVEL = 1, WORK = 2;

// How many values of a sorted array are at most `value`.
function countUpTo(sorted, value) {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= value) low = middle + 1; else high = middle;
  }
  return low;
}

function boundsOf(path, includes) {
  const bounds = {x: [Infinity, -Infinity], y: [Infinity, -Infinity], z: [Infinity, -Infinity]};
  for (const [axis, range] of Object.entries(bounds)) {
    const values = path[axis];
    for (let i = 1; i < path.length; ++i) {
      if (!includes(i)) continue;
      range[0] = Math.min(range[0], values[i - 1], values[i]);
      range[1] = Math.max(range[1], values[i - 1], values[i]);
    }
  }
  return bounds.x[0] <= bounds.x[1] ? bounds : null;
}

// The heights of a job that marks no layers but works mostly on the level, in the order of work.
function levelsOf(path, step) {
  const lengths = new Map();
  let whole = 0;
  for (let i = 1; i < path.length; ++i) {
    if (path.pen[i] !== WORK) continue;
    const length = Math.hypot(path.x[i] - path.x[i - 1], path.y[i] - path.y[i - 1]);
    const level = Math.round(path.z[i] / step);
    whole += length;
    if (Math.abs(path.z[i] - path.z[i - 1]) < 1e-6 * step)
      lengths.set(level, (lengths.get(level) ?? 0) + length);
  }
  const levels = [...lengths].filter(([, length]) => length > 0.05 * whole / lengths.size);
  const level = levels.reduce((sum, [, length]) => sum + length, 0);
  if (levels.length < 2 || levels.length > 5000 || level < 0.6 * whole) return [];
  return levels.map(([height]) => height * step);
}

class Model {
  constructor(facts, tables) {
    Object.assign(this, {facts}, tables);
    const path = this.planned;
    this.whole = boundsOf(path, (i) => path.pen[i] !== GAP) ?? {x: [0, 0], y: [0, 0], z: [0, 0]};
    this.work = boundsOf(path, (i) => path.pen[i] === WORK);
    // If nothing is cut or printed, the travel is what there is to see.
    if (!this.work) path.pen = path.pen.map((pen) => pen === GAP ? GAP : WORK);
    this.work ??= this.whole;
    // A pocket that is left uncut must be in view too.
    const drawn = boundsOf(this.drawing, () => true);
    for (const axis of drawn ? ["x", "y"] : [])
      this.work[axis] = [Math.min(this.work[axis][0], drawn[axis][0]), Math.max(this.work[axis][1], drawn[axis][1])];
    this.size = Math.hypot(...Object.values(this.work).map(([low, high]) => high - low)) || 1;
    this.topSpeed = 0;
    const run = {x: 0, y: 0};
    for (let i = 1; i < path.length; ++i) {
      if (path.pen[i] !== WORK) continue;
      this.topSpeed = Math.max(this.topSpeed, path.speed[i]);
      run.x += Math.abs(path.x[i] - path.x[i - 1]);
      run.y += Math.abs(path.y[i] - path.y[i - 1]);
    }
    // A raster shows its shape when it is seen across its passes.
    this.sideAxis = run.y > 2 * run.x ? "y" : "x";
    // Blocks round their times differently, and a search needs them in order.
    for (const times of [path.time, this.profile.end]) {
      for (let i = 1; i < times.length; ++i) times[i] = Math.max(times[i], times[i - 1]);
    }
    this.layers = tables.layers.length > 0 ? this.markedLayers(tables.layers) : this.levelLayers();
    this.describeLayers();
  }

  // These two give each edge the index of its layer, or -1.
  markedLayers({source, seconds}) {
    for (const path of [this.planned, this.programmed])
      path.layer = Int32Array.from(path.source, (line) => countUpTo(source, line) - 1);
    return Array.from(seconds, (time) => ({seconds: time}));
  }

  levelLayers() {
    const levels = levelsOf(this.planned, this.size * 1e-4);
    if (levels.length === 0) return [];
    const rises = levels[0] < levels[levels.length - 1];
    const sign = rises ? 1 : -1;
    const sorted = levels.map((z) => sign * z).sort((a, b) => a - b);
    // A ramp belongs to the level that it leads to, and travel to the work before it.
    for (const path of [this.planned, this.programmed]) {
      let layer = 0;
      path.layer = Int32Array.from(path.z, (z, i) => path.pen[i] !== WORK ? layer
        : layer = Math.min(sorted.length - 1, countUpTo(sorted, sign * z - this.size * 1e-4)));
    }
    const layers = sorted.map(() => ({seconds: 0}));
    const {layer, time} = this.planned;
    for (let i = 1; i < layer.length; ++i) layers[layer[i]].seconds += time[i] - time[i - 1];
    return layers;
  }

  // A layer that the page leaves out gets no times, and one without work no height.
  describeLayers() {
    const {layer, time, pen, z} = this.planned;
    for (let i = 1; layer && i < layer.length; ++i) {
      const own = this.layers[layer[i]];
      if (!own || pen[i] === GAP) continue;
      own.start ??= time[i - 1];
      own.end = time[i];
      if (pen[i] === WORK && (z[i] === z[i - 1] || own.z === undefined)) own.z = z[i];
    }
    this.drawnLayers = [...this.layers.keys()].filter((index) => "start" in this.layers[index]);
  }

  // Where the tool is on an edge of the planned path.
  spotOn(edge, fraction) {
    const path = this.planned;
    const at = (values) => values[edge - 1] + (values[edge] - values[edge - 1]) * fraction;
    return {x: at(path.x), y: at(path.y), z: at(path.z), time: at(path.time), speed: path.speed[edge],
            source: path.source[edge], layer: path.layer?.[edge] ?? -1};
  }

  spotAt(seconds) {
    const {time, pen, length} = this.planned;
    const edge = Math.min(length - 1, Math.max(1, countUpTo(time, seconds)));
    if (edge < 1 || pen[edge] === GAP) return null;
    return this.spotOn(edge, Math.min(1, (seconds - time[edge - 1]) / (time[edge] - time[edge - 1]) || 0));
  }

  // Null where the page does not have the path.
  meanSpeed(from, to) {
    const {time, speed, pen, length} = this.planned;
    let [mm, seconds] = [0, 0];
    for (let edge = Math.max(1, countUpTo(time, from)); edge < length && time[edge - 1] < to; ++edge) {
      const part = pen[edge] === GAP ? 0 : Math.min(to, time[edge]) - Math.max(from, time[edge - 1]);
      mm += part * speed[edge];
      seconds += part;
    }
    return seconds > 0.5 * (to - from) ? mm / seconds : null;
  }

  // The slowest place on a source line, or on the nearest line if it was merged away.
  slowestSpotOf(line) {
    const {source, speed, pen, length} = this.planned;
    let best = 0;
    for (let i = 1; i < length; ++i) {
      if (pen[i] === GAP) continue;
      const nearer = best ? Math.abs(source[best] - line) - Math.abs(source[i] - line) : 1;
      if (nearer > 0 || (nearer === 0 && speed[i] < speed[best])) best = i;
    }
    return best ? this.spotOn(best, 0.5) : null;
  }
}
