// The path, from above or from the side.

// From rest to the top speed. What is slow is what should catch the eye.
const RAMP = [[200, 24, 40], [242, 122, 36], [214, 190, 52], [58, 172, 160], [48, 98, 205]];
const SHADES = Array.from({length: 32}, (_, shade) => {
  const place = shade / 31 * (RAMP.length - 1);
  const low = Math.min(RAMP.length - 2, Math.floor(place));
  return `rgb(${RAMP[low].map((part, i) => Math.round(part + (RAMP[low + 1][i] - part) * (place - low)))})`;
});

// `choice` is what the user has chosen: {layer, spot, travel, programmed, drawing}.
class PathView extends Plot {
  constructor(box, model, choice, across, up) {
    super(box);
    Object.assign(this, {model, choice, across, up});
    this.onPaint = () => {};
  }

  get isAbove() { return this.up === "y"; }
  get layer() { return this.isAbove ? this.choice.layer : null; }

  // From the side, a flat job is stretched to be seen at all.
  home() {
    const {work, whole, facts, size, layers} = this.model;
    const x = work[this.across];
    const y = this.isAbove || (layers.length > 0 && facts.filament > 0) ? work[this.up] : whole.z;
    const room = (range) => 1.08 * spanOf(range);
    const mmPerPixel = Math.max(room(x) / this.width, room(y) / this.height) || size / this.width;
    const spare = this.isAbove || spanOf(y) < size * 1e-6 ? 1 : mmPerPixel * this.height / room(y);
    const stretch = [100, 50, 20, 10, 5, 2, 1].find((factor) => factor <= spare) ?? 1;
    return {x: around(middleOf(x), mmPerPixel * this.width),
            y: around(middleOf(y), mmPerPixel * this.height / stretch)};
  }

  get stretch() { return spanOf(this.view.x) / this.width / (spanOf(this.view.y) / this.height); }

  zoomTo(spot, span) {
    this.show({x: around(spot[this.across], span), y: around(spot[this.up], span * this.height / this.width)});
  }

  // Calls visit(i, x0, y0, x1, y1), in pixels, for the edges in view. Those that stay within a
  // pixel are joined to the next.
  eachEdge(path, layer, wanted, visit) {
    const [xs, ys] = [path[this.across], path[this.up]];
    const [left, right, bottom, top] = [...this.view.x, ...this.view.y];
    const [scaleX, scaleY] = [this.width / (right - left), this.height / (top - bottom)];
    const shows = (i) => path.pen[i] === wanted && (layer === null || path.layer[i] === layer);
    for (let i = 1, from = 0; i < path.length; ++i) {
      const x0 = xs[from], y0 = ys[from], x1 = xs[i], y1 = ys[i];
      if (shows(i) && Math.max(x0, x1) >= left && Math.min(x0, x1) <= right &&
          Math.max(y0, y1) >= bottom && Math.min(y0, y1) <= top) {
        if (Math.abs(x1 - x0) * scaleX + Math.abs(y1 - y0) * scaleY < 1.5 && shows(i + 1)) continue;
        visit(i, MARGIN.left + (x0 - left) * scaleX, MARGIN.top + (top - y0) * scaleY,
              MARGIN.left + (x1 - left) * scaleX, MARGIN.top + (top - y1) * scaleY);
      }
      from = i;
    }
  }

  // Edges of one colour are stroked together, in batches so that later ones still lie on top.
  stroke(pen, path, layer, wanted, width, colours, shadeOf = () => 0) {
    let batch = [];
    let count = 0;
    const flush = () => {
      batch.forEach((lines, shade) => {
        pen.strokeStyle = colours[shade];
        pen.stroke(lines);
      });
      batch = [];
    };
    pen.lineWidth = width;
    pen.lineCap = width > 1 ? "round" : "butt";
    this.eachEdge(path, layer, wanted, (i, x0, y0, x1, y1) => {
      const lines = batch[shadeOf(i)] ??= new Path2D();
      lines.moveTo(x0, y0);
      lines.lineTo(x1, y1);
      if (++count % 500 === 0) flush();
    });
    flush();
  }

  paint(pen) {
    const {planned, topSpeed, drawnLayers} = this.model;
    const {layer, choice} = this;
    let [edges, pixels] = [0, 0];
    this.error = 0;
    this.eachEdge(planned, layer, WORK, (i, x0, y0, x1, y1) => {
      ++edges;
      pixels += Math.min(this.width, Math.abs(x1 - x0) + Math.abs(y1 - y0));
      this.error = Math.max(this.error, planned.error[i]);
    });
    const cover = pixels / (this.width * this.height);
    // Lines of one pixel are many times quicker to draw.
    const width = edges > 20000 || cover > 0.3 ? 1 / devicePixelRatio : cover > 0.05 ? 1.6 : 2.6;
    if (this.isAbove && choice.drawing) this.paintDrawing(pen);
    const below = drawnLayers[drawnLayers.indexOf(layer) - 1];
    if (below !== undefined) this.stroke(pen, planned, below, WORK, 1, ["#e4e7ee"]);
    if (choice.travel) this.stroke(pen, planned, layer, TRAVEL, 1, [edges > 20000 ? "#a5aebd30" : "#a5aebd"]);
    this.stroke(pen, planned, layer, WORK, width, SHADES,
                (i) => Math.round(planned.speed[i] / topSpeed * (SHADES.length - 1)) || 0);
    // From afar it would only hide the colours.
    if (choice.programmed && spanOf(this.view.x) < spanOf(this.home().x) / 4) this.paintProgram(pen);
    this.onPaint();
  }

  paintProgram(pen) {
    const path = this.model.programmed;
    const corners = [];
    for (const wanted of this.choice.travel ? [TRAVEL, WORK] : [WORK]) {
      this.stroke(pen, path, this.layer, wanted, 0.8, [wanted === WORK ? "#1d2433" : "#7b8598"]);
      this.eachEdge(path, this.layer, wanted, (i, x0, y0, x, y) => {
        this.error = Math.max(this.error, path.error[i]);
        if (path.source[i] !== path.source[i + 1]) corners.push([x, y]);
      });
    }
    pen.fillStyle = "#1d2433";
    if (corners.length < 500) corners.forEach(([x, y]) => pen.fillRect(x - 1.5, y - 1.5, 3, 3));
  }

  // What the tool sweeps is painted over, so that the stock that it leaves stands out.
  paintDrawing(pen) {
    const {drawing, planned, facts} = this.model;
    if (drawing.length === 0) return;
    const outline = new Path2D();
    for (let i = 0; i < drawing.length; ++i) {
      const begins = drawing.source[i] !== drawing.source[i - 1];
      outline[begins ? "moveTo" : "lineTo"](this.toX(drawing.x[i]), this.toY(drawing.y[i]));
    }
    pen.fillStyle = "#f7b6d2";
    pen.fill(outline, "evenodd");
    const tool = facts.pocket.tool * this.width / spanOf(this.view.x);
    pen.strokeStyle = "#eef0f4";
    pen.lineWidth = tool;
    pen.lineCap = pen.lineJoin = "round";
    const swept = this.layer ?? this.model.drawnLayers[0];
    for (let i = 1; i < planned.length;) {
      pen.beginPath();
      for (const end = Math.min(planned.length, i + 200); i < end; ++i) {
        if (planned.pen[i] !== WORK || (swept !== undefined && planned.layer[i] !== swept)) continue;
        pen.moveTo(this.toX(planned.x[i - 1]), this.toY(planned.y[i - 1]));
        pen.lineTo(this.toX(planned.x[i]), this.toY(planned.y[i]));
      }
      pen.stroke();
    }
    pen.strokeStyle = "#3c4456";
    pen.lineWidth = 1.2;
    pen.stroke(outline);
  }

  mark(pen) {
    const {spot, layer} = this.choice;
    const height = this.model.layers[layer]?.z;
    if (!this.isAbove && height !== undefined) {
      pen.fillStyle = "#1d2433";
      pen.fillRect(MARGIN.left, this.toY(height) - 0.75, this.width, 1.5);
    }
    if (!spot) return;
    pen.beginPath();
    pen.arc(this.toX(spot[this.across]), this.toY(spot[this.up]), 6, 0, 2 * Math.PI);
    for (const [colour, width] of [["#fff", 4], ["#1d2433", 2]]) {
      Object.assign(pen, {strokeStyle: colour, lineWidth: width});
      pen.stroke();
    }
  }

  // The nearest place on the path within a finger's width, or null. Of equals, the one on top.
  spotNear(point) {
    const [x, y] = [this.toX(point.x), this.toY(point.y)];
    const path = this.model.planned;
    let best = {squared: 20 ** 2};
    for (const wanted of this.choice.travel ? [TRAVEL, WORK] : [WORK]) {
      this.eachEdge(path, this.layer, wanted, (edge, x0, y0, x1, y1) => {
        const dx = x1 - x0, dy = y1 - y0;
        const along = Math.max(0, Math.min(1, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy) || 0));
        const squared = (x0 + along * dx - x) ** 2 + (y0 + along * dy - y) ** 2;
        if (squared <= best.squared) best = {squared, edge, along};
      });
    }
    return best.edge ? this.model.spotOn(best.edge, best.along) : null;
  }
}
