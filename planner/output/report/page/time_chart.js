// Speed or acceleration over time. A column of pixels has a band between its extremes and a line
// at its mean, so no peak or stop is lost at any zoom.

class TimeChart extends Plot {
  constructor(box, model, choice, quantity) {
    super(box, {zoomsY: false, isTime: true});
    Object.assign(this, {model, choice, isSpeed: quantity === "speed"});
    this.values = [0, 1, 2].map((index) => model.profile[quantity + index]);
    this.limits = model.profile[quantity + "Limit"];
  }

  home() {
    const x = [0, this.model.facts.duration || 1];
    return {x, y: this.heightFor(x)};
  }

  // Calls visit(row, start, end) for the rows between two times.
  eachRow([from, to], visit) {
    const {end, length} = this.model.profile;
    for (let row = countUpTo(end, from); row < length && (end[row - 1] ?? 0) < to; ++row)
      visit(row, end[row - 1] ?? 0, end[row]);
  }

  peakOf(row) { return Math.max(this.values[0][row], this.values[1][row], this.values[2][row]); }

  // A few rapids, or a limit far above the peak, would flatten the curve.
  heightFor(x) {
    const {topSpeed} = this.model;
    let [peak, rapidSeconds] = [0, 0];
    this.eachRow(x, (row, start, end) => {
      peak = Math.max(peak, this.peakOf(row));
      if (this.values[1][row] > 1.5 * topSpeed) rapidSeconds += end - start;
    });
    const cutsRapids = this.isSpeed && peak > 3 * topSpeed && rapidSeconds < 0.02 * spanOf(x);
    const most = cutsRapids ? 1.4 * topSpeed : peak;
    let top = most;
    this.eachRow(x, (row) => { if (this.limits[row] <= 2 * most) top = Math.max(top, this.limits[row]); });
    return [0, 1.1 * top || 1];
  }

  // The lowest, mean and highest value of a row, between two fractions of its time.
  partOf(row, from, to) {
    const [a, b, c] = this.values.map((values) => values[row]);
    if (this.model.profile.isSlice[row]) return [a, b, c];
    const at = (u) => Math.max(Math.min(a, b, c), Math.min(this.peakOf(row),
      a + u * (4 * b - 3 * a - c + 2 * u * (a - 2 * b + c))));
    const [first, middle, last] = [from, (from + to) / 2, to].map(at);
    const ends = [first, middle, last, ...(from < 0.5 && to > 0.5 ? [b] : [])];
    return [Math.min(...ends), (first + 4 * middle + last) / 6, Math.max(...ends)];
  }

  columnOf(from, to) {
    const {feed, isSlice} = this.model.profile;
    const column = {low: Infinity, mean: 0, high: 0, feed: 0, limits: [Infinity, 0], rows: 0};
    let withinSlice = false;
    this.eachRow([from, to], (row, start, end) => {
      const [first, last] = [Math.max(from, start), Math.min(to, end)];
      const [low, mean, high] = this.partOf(row, (first - start) / (end - start) || 0, (last - start) / (end - start) || 0);
      if (high >= column.high && this.isSpeed) column.feed = feed[row];
      column.low = Math.min(column.low, low);
      column.high = Math.max(column.high, high);
      column.mean += mean * (last - first) / (to - from);
      const limit = this.limits[row];
      if (limit > 0) column.limits = [Math.min(column.limits[0], limit), Math.max(column.limits[1], limit)];
      withinSlice = ++column.rows <= 2 && (withinSlice || isSlice[row]);
    });
    // The path knows the speed more finely than a slice does.
    const finer = this.isSpeed && withinSlice ? this.model.meanSpeed(from, to) : null;
    if (finer !== null) column.mean = Math.max(column.low, Math.min(column.high, finer));
    return column;
  }

  paint(pen) {
    const step = spanOf(this.view.x) / this.width;
    const columns = Array.from({length: this.width}, (_, x) =>
      this.columnOf(this.view.x[0] + x * step, this.view.x[0] + (x + 1) * step));
    // A limit changes with the direction. If that is too often to follow, it is shown as a range.
    const jumps = columns.filter(({limits}, x) => limits[1] > 1.05 * Math.min(limits[0], columns[x - 1]?.limits[0]));
    const reach = jumps.length > this.width / 8 ? 12 : 0;
    const limitsNear = (x) => columns.slice(Math.max(0, x - reach), x + reach + 1).reduce(
      ([low, high], {limits}) => [Math.min(low, limits[0]), Math.max(high, limits[1])], [Infinity, 0]);
    const band = (colour, x, low, high, extra = 0) => {
      pen.fillStyle = colour;
      pen.fillRect(MARGIN.left + x, this.toY(high) - extra, 1, this.toY(low) - this.toY(high) + 2 * extra);
    };
    const [line, ceiling] = [new Path2D(), new Path2D()];
    let hadLimit = false;
    columns.forEach(({low, mean, high, feed, rows}, x) => {
      if (rows === 0) return;
      const [lowLimit, highLimit] = limitsNear(x);
      if (highLimit > 0) band("#fbe3e1", x, lowLimit, highLimit);
      band("#c3d4f5", x, low, high);
      if (feed > 0) band("#18966b", x, feed, feed, 0.7);
      ceiling[hadLimit && highLimit > 0 ? "lineTo" : "moveTo"](MARGIN.left + x + 0.5, this.toY(highLimit));
      hadLimit = highLimit > 0;
      line.lineTo(MARGIN.left + x + 0.5, this.toY(mean));
    });
    Object.assign(pen, {strokeStyle: "#d8443c", lineWidth: 1.2, lineJoin: "round"});
    pen.stroke(ceiling);
    Object.assign(pen, {strokeStyle: "#2f62c9", lineWidth: reach ? 0.9 : 1.4});
    pen.stroke(line);
    this.paintWhatIsAbove(pen, columns);
  }

  paintWhatIsAbove(pen, columns) {
    const peak = Math.max(...columns.map(({high}) => high));
    const limit = Math.min(...columns.map(({limits}) => limits[0]));
    const remark = [
      peak > this.view.y[1] && `peak: ${rounded(peak, 3)}`,
      limit > this.view.y[1] && (limit < Infinity ? `limit: ${rounded(limit)} or more` : "no limit"),
    ].filter(Boolean).join(" · ");
    Object.assign(pen, {fillStyle: "#d8443c", strokeStyle: "#fff", lineWidth: 7, textAlign: "right"});
    pen.strokeText(remark, MARGIN.left + this.width - 4, MARGIN.top + 5);
    pen.fillText(remark, MARGIN.left + this.width - 4, MARGIN.top + 5);
  }

  mark(pen) {
    if (!this.choice.spot) return;
    pen.fillStyle = "#1d2433";
    pen.fillRect(Math.round(this.toX(this.choice.spot.time)), MARGIN.top, 1, this.height);
  }
}
