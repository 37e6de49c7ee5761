// Plots against time. They share their zoom and their cursor.

const BAND_SIGMAS = 3;
const LINE_COLOURS = ["path", "second", "third"];

/** A chart's times and series as plain columns, with an empty row between two sessions. */
function unpackChart(chart, breaks) {
  const times = unpack(chart.times);
  const series = chart.series.map(({ values, sigmas, ...rest }) => ({
    ...rest,
    values: unpack(values),
    sigmas: sigmas && unpack(sigmas),
  }));
  for (const time of breaks) {
    const row = times.findIndex((other) => other > time);
    if (row <= 0) continue;
    times.splice(row, 0, time);
    for (const { values, sigmas } of series) [values, sigmas].forEach((one) => one?.splice(row, 0, null));
  }
  return { times, series };
}

function bandEdge({ style, values, sigmas }, side) {
  const centre = (i) => (style === "residual" ? 0 : values[i]);
  return sigmas.map((sigma, i) => (sigma === null ? null : centre(i) + side * BAND_SIGMAS * sigma));
}

/** uPlot's columns, series and bands. Rejected fixes are drawn apart, to keep them off the scale. */
function layers(times, series, breaks) {
  const made = { data: [times], series: [{}], bands: [] };
  // Only a break between sessions is a gap. A band carries on past a rejected fix.
  const gaps = (plot) =>
    breaks.flatMap((time) => {
      const row = times.indexOf(time);
      if (row < 0) return [];
      const [left, right] = [times[row - 1], times[row + 1]].map((end) => plot.valToPos(end, "x", true));
      return [[left, right]];
    });
  const add = (column, style) => {
    made.data.push(column);
    return made.series.push({ points: { show: false }, gaps, ...style }) - 1;
  };
  series.forEach((one, index) => {
    if (one.style === "rejected") return;
    const stroke = colour(LINE_COLOURS[index]);
    if (one.sigmas?.some((sigma) => sigma !== null)) {
      const edges = [1, -1].map((side) => add(bandEdge(one, side), { stroke: "transparent" }));
      made.bands.push({ series: edges, fill: colour("band") });
    }
    const dots = { paths: () => null, points: { show: true, size: 3, width: 0, fill: stroke } };
    add(one.values, one.style === "residual" ? { stroke, ...dots } : { stroke, width: 1.5 });
  });
  return made;
}

/** Shades outages, faults and stops, and underlines where the heading is not determined. */
function drawStretches(plot, stretches) {
  const { top, height } = plot.bbox;
  drawClipped(plot, (ctx) => {
    for (const [kind, list] of Object.entries(stretches)) {
      const tall = kind === "weak" ? 3 * uPlot.pxRatio : height;
      ctx.fillStyle = colour(kind);
      for (const stretch of list) {
        const [left, right] = stretch.map((time) => plot.valToPos(time, "x", true));
        ctx.fillRect(left, top + height - tall, Math.max(right - left, 1), tall);
      }
    }
  });
}

function drawRejected(plot, times, series) {
  const values = series.find((one) => one.style === "rejected")?.values ?? [];
  const { top, height } = plot.bbox;
  const inset = 5 * uPlot.pxRatio;
  const pinned = ([x, y]) => [x, Math.min(Math.max(y, top + inset), top + height - inset)];
  const spots = values.flatMap((value, i) =>
    value === null ? [] : [pinned(onCanvas(plot, times[i], value))],
  );
  drawClipped(plot, (ctx) => drawCrosses(ctx, spots, 3));
}

/** The values in one row of the data; or with no row, the key to the lines. */
function readoutParts(times, series, row) {
  const part = (text, index) => {
    const span = element("span", "", text);
    span.style.color = colour(series[index].style === "rejected" ? "rejected" : LINE_COLOURS[index]);
    return span;
  };
  const isKeyed = series.every((one) => one.label);
  if (row === null) return isKeyed ? series.map((one, index) => part(`— ${one.label}`, index)) : [];
  const parts = series.flatMap(({ label, style, values, sigmas }, index) => {
    if (values[row] === null) return [];
    if (isKeyed) return [part(brief(values[row], 3), index)];
    const spread = sigmas?.[row] ? `, σ ${brief(sigmas[row], 2)}` : "";
    const value = style === "heading" ? values[row] - 360 * Math.floor(values[row] / 360) : values[row];
    return [part(`${label} ${brief(value, 6)}${spread}`, index)];
  });
  return [`${brief(times[row], 8)} s`, ...parts];
}

/** Adds one chart to `parent`. `zoomAll` is called with the first and last time to show. */
function addChart(parent, chart, { duration, stretches, track }, zoomAll) {
  const { times, series } = unpackChart(chart, track.path.breaks);
  const { data, ...drawn } = layers(times, series, track.path.breaks);
  const readout = element("output", "", ...readoutParts(times, series, null));
  const title = element("b", "", `${chart.title} `, element("span", "", chart.unit));
  const figure = element("figure", "card", element("figcaption", "", title, readout));
  parent.append(figure);

  const zoom = (plot) => {
    const { left, width } = plot.select;
    if (width > 3) zoomAll(plot.posToVal(left, "x"), plot.posToVal(left + width, "x"));
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  };
  const tell = (plot) => readout.replaceChildren(...readoutParts(times, series, plot.cursor.idx ?? null));
  const options = {
    ...drawn,
    height: 170,
    padding: [8, 10, 0, 0],
    scales: { x: { time: false, min: 0, max: duration } },
    axes: [axisStyle({ size: 24, space: 56 }), axisStyle({ size: 58, space: 26 })],
    cursor: {
      y: false,
      points: { show: false },
      drag: { setScale: false },
      sync: { key: "time", filters: { pub: (type) => ["mousemove", "mouseleave"].includes(type) } },
      bind: { dblclick: () => () => zoomAll(0, duration) },
    },
    hooks: {
      drawAxes: [(plot) => drawStretches(plot, stretches)],
      draw: [(plot) => drawRejected(plot, times, series)],
      setSelect: [zoom],
      setCursor: [tell],
    },
  };
  return addPlot(figure, options, data);
}

/** Sessions can be days apart, which leaves each a sliver of the whole. So each gets a button. */
function addSessionButtons(parent, { duration, sessions }, zoomAll) {
  if (sessions.length < 2) return;
  const choices = [["All", [0, duration]], ...sessions.map((span, i) => [`Session ${i + 1}`, span])];
  for (const [name, span] of choices) {
    const button = element("button", "", name);
    button.addEventListener("click", () => zoomAll(...span));
    parent.append(button);
  }
}

function addCharts(container, buttons, report) {
  const plots = [];
  const zoomAll = (min, max) => plots.forEach((plot) => plot.setScale("x", { min, max }));
  addSessionButtons(buttons, report, zoomAll);
  for (const { title, note, charts } of report.rows) {
    const row = element("div", "row");
    const heading = element("div", "heading", element("h2", "", title), element("p", "", note));
    container.append(element("section", "", heading, row));
    plots.push(...charts.map((chart) => addChart(row, chart, report, zoomAll)));
  }
  return plots;
}
