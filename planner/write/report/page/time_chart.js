// Speed or acceleration over time, and the time of each layer.

// A column of pixels has the extremes of its rows, so no peak or stop is lost at any zoom.
class TimeChart extends Plot {
  constructor(box, model, choice, quantity) {
    super(box, {zoomsY: false, isTime: true});
    Object.assign(this, {model, choice, isSpeed: quantity === "speed"});
    const {profile} = model;
    this.limits = profile[quantity + "Limit"];
    const peak = model.facts.path[quantity][0] || 1;
    // A limit far above the peak would flatten the curve.
    this.top = this.limits.reduce((top, limit) => limit <= 2 * peak ? Math.max(top, limit) : top, peak);
    this.lowestLimit = this.limits.reduce((low, limit) => limit > 0 ? Math.min(low, limit) : low, Infinity);
  }

  home() { return {x: [0, this.model.facts.duration || 1], y: [0, this.top * 1.08]}; }

  // The lowest and highest value of a row between two times.
  rangeOf(row, from, to) {
    const {end, startSpeed, endSpeed, lowSpeed, highSpeed, acceleration} = this.model.profile;
    if (!this.isSpeed) return [acceleration[row], acceleration[row]];
    const ends = [startSpeed[row], endSpeed[row]];
    if (lowSpeed[row] < Math.min(...ends) || highSpeed[row] > Math.max(...ends))
      return [lowSpeed[row], highSpeed[row]];
    const start = end[row - 1] ?? 0;
    const at = (time, otherwise) => time <= start || time >= end[row] ? otherwise
      : ends[0] + (ends[1] - ends[0]) * (time - start) / (end[row] - start);
    return [at(from, ends[0]), at(to, ends[1])].sort((a, b) => a - b);
  }

  columnOf(from, to) {
    const {end, length} = this.model.profile;
    const column = {low: Infinity, high: -Infinity, row: -1};
    for (let row = countUpTo(end, from); row < length && (end[row - 1] ?? 0) < to; ++row) {
      const [low, high] = this.rangeOf(row, from, to);
      column.low = Math.min(column.low, low);
      if (high > column.high) Object.assign(column, {high, row});
    }
    return column;
  }

  paint(pen) {
    const step = spanOf(this.view.x) / this.width;
    const band = (colour, x, low, high, extra = 0) => {
      pen.fillStyle = colour;
      pen.fillRect(MARGIN.left + x, this.toY(high) - extra, 1, this.toY(low) - this.toY(high) + 2 * extra);
    };
    for (let x = 0; x < this.width; ++x) {
      const from = this.view.x[0] + x * step;
      const {low, high, row} = this.columnOf(from, from + step);
      if (row < 0) continue;
      band("#dde7fa", x, 0, low);
      band("#8fadeb", x, low, high);
      const feed = this.isSpeed ? this.model.profile.feed[row] : 0;
      band("#2f62c9", x, high, high, 0.8);
      if (feed > 0) band("#18966b", x, feed, feed, 0.7);
      if (this.limits[row] > 0) band("#d8443c", x, this.limits[row], this.limits[row], 0.7);
    }
    if (this.lowestLimit <= this.view.y[1]) return;
    Object.assign(pen, {fillStyle: "#d8443c", textAlign: "right"});
    const text = this.lowestLimit < Infinity ? `limit: ${rounded(this.lowestLimit)} or more` : "no limit";
    pen.fillText(text, MARGIN.left + this.width - 4, MARGIN.top + 5);
  }

  mark(pen) {
    if (!this.choice.spot) return;
    pen.fillStyle = "#1d2433";
    pen.fillRect(Math.round(this.toX(this.choice.spot.time)), MARGIN.top, 1, this.height);
  }
}

class LayerChart extends Plot {
  constructor(box, model, choice) {
    super(box, {zoomsY: false, leastStep: 1});
    Object.assign(this, {layers: model.layers, choice});
    this.top = this.layers.reduce((top, {seconds}) => Math.max(top, seconds), 0) || 1;
  }

  home() { return {x: [0.5, this.layers.length + 0.5], y: [0, this.top * 1.08]}; }

  bar(pen, index, least) {
    const pitch = this.width / spanOf(this.view.x);
    const width = Math.max(least, pitch > 4 ? 0.85 * pitch : pitch + 0.5);
    const top = this.toY(this.layers[index].seconds);
    pen.fillRect(this.toX(index + 1) - width / 2, top, width, this.toY(0) - top);
  }

  paint(pen) {
    pen.fillStyle = "#8fadeb";
    this.layers.forEach((_, index) => this.bar(pen, index, 1));
  }

  mark(pen) {
    pen.fillStyle = "#18966b";
    if (this.choice.layer !== null) this.bar(pen, this.choice.layer, 2);
  }
}
