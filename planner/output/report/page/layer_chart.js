// The time of each layer.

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
    pen.fillStyle = "#1d2433";
    if (this.choice.layer !== null) this.bar(pen, this.choice.layer, 2);
  }
}
