// Ties the views together: what is chosen in one shows in all.

class Report {
  constructor(model) {
    const {facts, drawnLayers} = this.model = model;
    // A print hides its inside, so it opens on one layer.
    const opening = facts.filament > 0 && drawnLayers.length > 1 ? drawnLayers[drawnLayers.length >> 1] : null;
    const choice = this.choice = {layer: opening, spot: null, travel: true, programmed: true, drawing: true};
    showHeading(facts);
    showLosses(model, (spot) => this.visit(spot));
    showFeatures(facts);
    showAxes(facts);
    showWarnings(facts);
    this.above = new PathView(byId("above"), model, choice, "x", "y");
    this.side = new PathView(byId("side"), model, choice, model.sideAxis, "z");
    this.charts = ["speed", "acceleration"].map((name) => new TimeChart(byId(name), model, choice, name));
    this.plots = [this.above, this.side, ...this.charts];
    if (drawnLayers.length > 1) this.addLayers(); else byId("diagnostics").className = "full";
    this.addPathControls();
    this.linkViews();
    for (const plot of this.plots) plot.start();
    if (drawnLayers.length > 1) this.showLayer();
  }

  addPathControls() {
    const {model, choice, above, side} = this;
    byId("ramp").style.background = `linear-gradient(to right, ${SHADES})`;
    byId("top-speed").textContent = `${rounded(model.topSpeed, 3)} ${model.facts.unit}/s`;
    byId("drawing-key").hidden = model.drawing.length === 0;
    for (const name of ["travel", "programmed", "drawing"]) {
      byId("show-" + name).checked = true;
      byId("show-" + name).onchange = ({target}) => {
        choice[name] = target.checked;
        above.show();
        side.show();
      };
    }
    byId("side-axis").value = model.sideAxis;
    byId("side-axis").onchange = ({target}) => {
      side.across = target.value;
      side.show(side.home());
    };
    byId("fit").onclick = () => this.plots.forEach((plot) => plot.show(plot.home()));
    side.onPaint = () => {
      byId("stretch").textContent = side.stretch > 1.5 ? `Z is stretched ${Math.round(side.stretch)} times` : "";
    };
    above.onPaint = () => {
      const {layerStride, wholeProgram} = model.facts;
      byId("accuracy").textContent = [
        layerStride > 1 && `1 layer in ${layerStride}`,
        !wholeProgram && "programmed path only near the losses",
        above.error > 0 && `drawn to ${rounded(above.error, 2)} ${model.facts.unit}`,
      ].filter(Boolean).join(" · ");
    };
  }

  addLayers() {
    const {drawnLayers} = this.model;
    byId("layer-bar").hidden = byId("layer-times").hidden = false;
    const slider = Object.assign(byId("layer"), {max: drawnLayers.length - 1});
    slider.oninput = () => this.chooseLayer(drawnLayers[slider.value]);
    byId("all-layers").onchange = ({target}) => this.chooseLayer(target.checked ? null : drawnLayers[slider.value]);
    const chart = new LayerChart(byId("layers"), this.model, this.choice);
    chart.onClick = ({x}) => this.chooseLayer(drawnLayers[Math.max(0, countUpTo(drawnLayers, x - 0.5) - 1)]);
    this.plots.push(chart);
  }

  linkViews() {
    const {model, charts} = this;
    for (const view of [this.above, this.side]) {
      view.onHover = (point) => this.point(view.spotNear(point));
      view.onClick = (point) => this.findMoment(view.spotNear(point));
    }
    charts.forEach((chart, index) => {
      const other = charts[1 - index];
      chart.onView = (x) => other.show({x, y: other.heightFor(x)});
      chart.onHover = ({x}) => this.point(model.spotAt(Math.max(0, x)));
      chart.onClick = ({x}) => this.goToLayerOf(model.spotAt(Math.max(0, x)));
    });
  }

  chooseLayer(index) {
    Object.assign(this.choice, {layer: index, spot: null});
    this.above.show();
    this.showLayer();
  }

  showLayer() {
    const {layers, drawnLayers} = this.model;
    const index = this.choice.layer;
    const layer = layers[index];
    byId("all-layers").checked = !layer;
    if (layer) byId("layer").value = drawnLayers.indexOf(index);
    byId("layer-text").textContent = !layer ? `${layers.length} layers` : [
      `Layer ${index + 1} of ${layers.length}`,
      "z" in layer && `Z ${rounded(layer.z)}`,
      duration(layer.seconds),
    ].filter(Boolean).join(" · ");
    this.charts[0].showX(layer?.end > layer?.start ? [layer.start, layer.end] : this.charts[0].home().x);
    for (const plot of this.plots) plot.showMark();
  }

  goToLayerOf(spot) {
    if (!spot || this.model.drawnLayers.length < 2 || spot.layer === this.choice.layer) return;
    this.chooseLayer(spot.layer < 0 ? null : spot.layer);
  }

  point(spot) {
    this.choice.spot = spot;
    for (const plot of this.plots) plot.showMark();
    if (!spot) return;
    const {facts, size} = this.model;
    const moment = `${facts.source} ${spot.source} · ${clock(spot.time, 0.001)} · ${rounded(spot.speed, 3)} ${facts.unit}/s`;
    byId("readout").textContent = `${moment} · ${placeOf(spot, size)}`;
    byId("moment").textContent = moment;
  }

  // Shows the time of about twenty moves around it.
  findMoment(spot) {
    if (!spot) return;
    const {duration: whole, moves} = this.model.facts;
    this.charts[0].showX(around(spot.time, Math.min(whole / 4, Math.max(20 * whole / moves, 2))));
    this.point(spot);
  }

  visit(spot) {
    if (!spot) return;
    this.goToLayerOf(spot);
    for (const view of [this.above, this.side]) view.zoomTo(spot, spanOf(this.above.home().x) / 30);
    this.findMoment(spot);
  }
}

const loaded = (async () =>
  new Report(new Model(JSON.parse(byId("facts").textContent), await readTables(byId("blocks").textContent))))();
loaded.catch((error) => byId("subtitle").textContent = `This page could not be read: ${error.message}`);
