// The words and tables of the page.

const meter = (part, whole) => element("meter", [], {value: whole > 0 ? part / whole : 0});
const row = (cells, tag = "td") => element("tr", cells.map((cell) => element(tag, [cell].flat())));

function fill(id, rows, whenEmpty) {
  byId(id).replaceChildren(rows.length > 0 ? element("table", rows) : element("span", [whenEmpty], {className: "quiet"}));
}

function showHeading(facts) {
  document.title = byId("title").textContent = facts.title;
  byId("subtitle").textContent = [
    facts.dialect ? `${facts.format} (${facts.dialect})` : facts.format,
    facts.name,
    facts.unit === "mm" && facts.machine && `machine: ${facts.machine}`,
    `timing: ${facts.timing}`,
    facts.restart && `restarted at ${facts.source} ${facts.restart}`,
  ].filter(Boolean).join(" · ");
  for (const label of document.querySelectorAll(".unit")) label.textContent = facts.unit;
  const {pocket} = facts;
  const totals = [
    ["Time", duration(facts.duration)],
    ["Lost to acceleration", percent(facts.lost, facts.duration)],
    ["Moves", rounded(facts.moves)],
    ["Length", distance(facts.length, facts.unit)],
    facts.filament && ["Filament", distance(facts.filament, "mm")],
    pocket && ["Pockets, islands", `${pocket.pockets}, ${pocket.islands}`],
    pocket && ["Out of the tool's reach", `${rounded(pocket.unreachable, 3)} mm²`],
    facts.waits && ["Untimed waits", rounded(facts.waits)],
    facts.warnings.length && ["Warnings", rounded(facts.warnings.reduce((sum, w) => sum + 1 + w.repeats, 0))],
  ];
  byId("totals").append(...totals.filter(Boolean).map(
    ([name, value]) => element("div", [element("dt", [name]), element("dd", [value])])));
}

function showLosses(model, visit) {
  const {facts} = model;
  const {losses} = facts;
  fill("losses", losses.map(({source, seconds, text}) => {
    const spot = model.slowestSpotOf(source);
    const line = row([`${facts.source} ${source}`,
                      element("code", [text || (spot ? `near ${placeOf(spot, 10 * model.size)}` : "")]),
                      [meter(seconds, losses[0].seconds), duration(seconds)]]);
    return Object.assign(line, {
      tabIndex: 0,
      onclick: () => visit(spot),
      onkeydown: (event) => { if (event.key === "Enter") visit(spot); },
    });
  }), "Every move runs at its feed.");
}

// A job that names no features gets the split that every job has.
function showFeatures(facts) {
  let parts = [...facts.features].sort((a, b) => b.seconds - a.seconds);
  let rest = "Unnamed";
  if (parts.length === 0) {
    byId("features-title").textContent = "Where the time goes";
    parts = [{name: "At the feed", seconds: facts.atFeed}, {name: "Dwelling", seconds: facts.dwell}];
    rest = `Below the feed (${rounded(facts.movesBelowFeed)} moves never reach it)`;
  }
  parts.push({name: rest, seconds: parts.reduce((left, {seconds}) => left - seconds, facts.duration)});
  fill("features", parts.filter(({seconds}) => seconds > 1e-6 * facts.duration).map(({name, seconds}) =>
    row([name, duration(seconds), [meter(seconds, facts.duration), percent(seconds, facts.duration)]])),
    "The job takes no time.");
}

function showAxes(facts) {
  const use = ([peak, limit]) => limit === null ? [rounded(peak)]
    : [meter(peak, limit), `${rounded(peak)} of ${rounded(limit)}`];
  const range = (ends) => ends.every((end) => end === null) ? "no limit"
    : ends.map((end, i) => end === null ? ["-∞", "∞"][i] : rounded(Number(end.toFixed(9)), 5)).join(" to ");
  fill("axes", [
    row(["", "Speed, per s", "Acceleration, per s²", "Range", "Travel"], "th"),
    row([`Path, ${facts.unit}`, use(facts.path.speed), use(facts.path.acceleration), "", ""]),
    ...facts.axes.map(({name, speed, acceleration, ...axis}) => row([
      `${name.toUpperCase()}, ${"abc".includes(name) ? "°" : facts.unit}`, use(speed), use(acceleration),
      ...(name[0] === "e" ? ["", ""] : [range(axis.range), range(axis.travel)])])),
  ]);
}

function showWarnings(facts) {
  if (facts.warnings.length === 0) return fill("warnings", [], "There are none.");
  byId("warnings").append(...facts.warnings.map(({line, file, code, message, repeats, text}) => element("p", [
    element("b", [`Line ${line}${file && " of " + file}: `]),
    `${message}${repeats ? ` (and ${repeats} more)` : ""} `,
    element("small", [`[${code}]`]),
    element("code", [text]),
  ])));
}
