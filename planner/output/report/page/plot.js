// A canvas with axes that can be zoomed and dragged. A subclass gives home(), paint() and perhaps
// mark(), which draws on a second canvas so that the pointer does not repaint the first.

const MARGIN = {left: 54, right: 8, top: 6, bottom: 20};

function tickStep(span, count, isTime) {
  const least = span / Math.max(1, count);
  if (isTime && least > 10 && least <= 3600)
    return [15, 30, 60, 120, 300, 600, 900, 1800, 3600].find((step) => step >= least);
  const unit = isTime && least > 3600 ? 3600 : 1;
  const power = unit * 10 ** Math.floor(Math.log10(least / unit));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least) ?? least;
}

const around = (middle, span) => [middle - span / 2, middle + span / 2];
const spanOf = ([low, high]) => high - low;
const middleOf = ([low, high]) => (low + high) / 2;

class Plot {
  constructor(box, {zoomsY = true, isTime = false, leastStep = 0} = {}) {
    Object.assign(this, {box, zoomsY, isTime, leastStep, paintMs: 0});
    this.canvas = element("canvas");
    this.overlay = element("canvas");
    box.append(this.canvas, this.overlay);
    this.onHover = this.onClick = this.onView = () => {};
    this.listen();
  }

  start() {
    this.resize();
    new ResizeObserver(() => this.resize()).observe(this.box);
  }

  resize() {
    const {clientWidth, clientHeight} = this.box;
    const width = Math.max(1, clientWidth - MARGIN.left - MARGIN.right);
    const height = Math.max(1, clientHeight - MARGIN.top - MARGIN.bottom);
    if (width === this.width && height === this.height) return;
    Object.assign(this, {width, height});
    for (const canvas of [this.canvas, this.overlay]) {
      canvas.width = (width + MARGIN.left + MARGIN.right) * devicePixelRatio;
      canvas.height = (height + MARGIN.top + MARGIN.bottom) * devicePixelRatio;
      canvas.getContext("2d").scale(devicePixelRatio, devicePixelRatio);
    }
    this.show(this.zoomsY || !this.view ? this.home() : this.view);
  }

  toX(x) { return MARGIN.left + (x - this.view.x[0]) / spanOf(this.view.x) * this.width; }
  toY(y) { return MARGIN.top + (this.view.y[1] - y) / spanOf(this.view.y) * this.height; }

  pointOf({offsetX, offsetY}) {
    const {x, y} = this.view;
    return {x: x[0] + (offsetX - MARGIN.left) / this.width * spanOf(x),
            y: y[1] - (offsetY - MARGIN.top) / this.height * spanOf(y)};
  }

  listen() {
    const {box} = this;
    let grip = null;
    box.addEventListener("wheel", (event) => {
      event.preventDefault();
      const at = this.pointOf(event);
      const factor = Math.exp(event.deltaY * (event.deltaMode ? 0.06 : 0.003));
      const zoom = spanOf(this.home().x) / (spanOf(this.view.x) * factor);
      if (factor < 1 ? zoom > 1e7 : zoom < 0.01) return;
      const scaled = (axis) => this.view[axis].map((end) => at[axis] + (end - at[axis]) * factor);
      this.steer(scaled("x"), scaled("y"));
    }, {passive: false});
    box.addEventListener("pointerdown", (event) => {
      grip = {at: this.pointOf(event), x: event.clientX, y: event.clientY, dragged: false};
      event.target.setPointerCapture(event.pointerId);
    });
    box.addEventListener("pointermove", (event) => {
      const at = this.pointOf(event);
      if (!grip) return this.onHover(at);
      grip.dragged ||= Math.hypot(event.clientX - grip.x, event.clientY - grip.y) > 3;
      const moved = (axis) => this.view[axis].map((end) => end + grip.at[axis] - at[axis]);
      if (grip.dragged) this.steer(moved("x"), moved("y"));
    });
    box.addEventListener("pointerup", (event) => {
      if (grip && !grip.dragged) this.onClick(this.pointOf(event));
      grip = null;
    });
    box.addEventListener("pointercancel", () => grip = null);
    box.addEventListener("dblclick", () => this.steer(this.home().x, this.home().y));
  }

  // A picture that is slow to paint is stretched while the hand moves, and painted when it rests.
  steer(x, y) {
    if (!this.zoomsY) return this.showX(x);
    if (this.paintMs < 40) return this.show({x, y});
    this.snapshot ??= {view: this.view, image: this.copy()};
    this.view = {x, y};
    const {view, image} = this.snapshot;
    const [left, top] = [this.toX(view.x[0]), this.toY(view.y[1])];
    this.frame((pen) => pen.drawImage(image, left, top, this.toX(view.x[1]) - left, this.toY(view.y[0]) - top));
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.show(), 150);
  }

  copy() {
    const ratio = devicePixelRatio;
    const image = element("canvas", [], {width: this.width * ratio, height: this.height * ratio});
    image.getContext("2d").drawImage(this.canvas, -MARGIN.left * ratio, -MARGIN.top * ratio);
    return image;
  }

  // For a chart: stays within its whole range, and tells whoever follows it.
  showX(x) {
    const home = this.home();
    const span = Math.min(spanOf(x), spanOf(home.x));
    const low = Math.max(home.x[0], Math.min(x[0], home.x[1] - span));
    this.show({x: [low, low + span], y: this.heightFor?.([low, low + span]) ?? home.y});
    this.onView(this.view.x);
  }

  show(view = this.view) {
    const began = performance.now();
    this.view = view;
    this.snapshot = null;
    this.frame((pen) => this.paint(pen));
    this.paintMs = performance.now() - began;
  }

  frame(paint) {
    const pen = this.canvas.getContext("2d");
    pen.clearRect(0, 0, this.box.clientWidth, this.box.clientHeight);
    this.paintAxes(pen);
    this.clipped(pen, paint);
    this.showMark();
  }

  showMark() {
    const pen = this.overlay.getContext("2d");
    pen.clearRect(0, 0, this.box.clientWidth, this.box.clientHeight);
    this.clipped(pen, () => this.mark?.(pen));
  }

  clipped(pen, paint) {
    pen.save();
    pen.beginPath();
    pen.rect(MARGIN.left, MARGIN.top, this.width, this.height);
    pen.clip();
    paint(pen);
    pen.restore();
  }

  paintAxes(pen) {
    pen.font = "11px system-ui, sans-serif";
    pen.textBaseline = "middle";
    const eachTick = ([low, high], step, visit) => {
      const first = Math.ceil(low / step);
      for (let i = 0; i < 100 && (first + i) * step <= high; ++i) visit((first + i) * step);
    };
    const tick = (line, text, x, y) => {
      pen.fillStyle = "#edf0f4";
      pen.fillRect(...line);
      pen.fillStyle = "#626c80";
      pen.fillText(text, x, y, 2 * (this.box.clientWidth - x));
    };
    const across = Math.max(this.leastStep, tickStep(spanOf(this.view.x), this.width / 70, this.isTime));
    pen.textAlign = "center";
    eachTick(this.view.x, across, (x) => tick(
      [Math.round(this.toX(x)), MARGIN.top, 1, this.height], (this.isTime ? clock : fixed)(x, across),
      this.toX(x), MARGIN.top + this.height + 12));
    const up = tickStep(spanOf(this.view.y), this.height / (this.height > 200 ? 70 : 22), false);
    pen.textAlign = "right";
    eachTick(this.view.y, up, (y) => tick(
      [MARGIN.left, Math.round(this.toY(y)), this.width, 1], fixed(y, up), MARGIN.left - 6, this.toY(y)));
  }
}
