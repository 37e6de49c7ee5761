// Plots against time. They share their zoom and their cursor.

const BAND_SIGMAS = 3;
const LINE_COLOURS = ["path", "second", "third"];

const wrapsAt = (angles, i) => i > 0 && Math.abs(angles[i] - angles[i - 1]) > 180;

/** The angles from 0 to 360 or from -180 to 180, whichever breaks the line less often. */
function withFewestWraps(angles) {
  const wraps = (list) => list.filter((angle, i) => wrapsAt(list, i)).length;
  const other = angles.map((angle) => (angle < 0 ? angle + 360 : angle > 180 ? angle - 360 : angle));
  return wraps(other) < wraps(angles) ? other : angles;
}

/** A chart's times and series as plain columns, with an empty row wherever an angle wraps. */
function unpackChart(chart) {
  const times = unpack(chart.times);
  const series = chart.series.map(({ values, sigmas, ...rest }) => ({
    ...rest,
    values: rest.style === "angle" ? withFewestWraps(unpack(values)) : unpack(values),
    sigmas: sigmas && unpack(sigmas),
  }));
  const [{ style, values, sigmas }] = series;
  for (let i = times.length - 1; style === "angle" && i > 0; i--) {
    if (!wrapsAt(values, i)) continue;
    times.splice(i, 0, (times[i - 1] + times[i]) / 2);
    for (const column of [values, sigmas]) column.splice(i, 0, null);
  }
  return { times, series };
}

function bandEdge({ style, values, sigmas }, side) {
  const centre = (i) => (style === "residual" ? 0 : values[i]);
  return sigmas.map((sigma, i) => (sigma === null ? null : centre(i) + side * BAND_SIGMAS * sigma));
}

/** uPlot's columns, series and bands. Rejected fixes are drawn apart, to keep them off the scale. */
function layers(times, series) {
  const made = { data: [times], series: [{}], bands: [] };
  // A gap is cut out of a line that is drawn whole, so it must be wider than the line.
  const margin = 1.5 * uPlot.pxRatio;
  const gaps = (plot, index, first, last, found) => found.map(([a, b]) => [a - margin, b + margin]);
  const add = (column, style) => {
    made.data.push(column);
    return made.series.push({ points: { show: false }, gaps, ...style }) - 1;
  };
  series.forEach((one, index) => {
    if (one.style === "rejected") return;
    const stroke = colour(LINE_COLOURS[index]);
    const edgeStyle = { stroke: "transparent", spanGaps: one.style === "residual" };
    if (one.sigmas) {
      const edges = [1, -1].map((side) => add(bandEdge(one, side), edgeStyle));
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
  const parts = series.flatMap(({ label, values, sigmas }, index) => {
    if (values[row] === null) return [];
    if (isKeyed) return [part(brief(values[row], 3), index)];
    const spread = sigmas ? `, σ ${brief(sigmas[row], 2)}` : "";
    return [part(`${label} ${brief(values[row], 5)}${spread}`, index)];
  });
  return [`${brief(times[row], 8)} s`, ...parts];
}

/** Adds one chart to `parent`. `zoomAll` is called with the first and last time to show. */
function addChart(parent, chart, { duration, stretches }, zoomAll) {
  const { times, series } = unpackChart(chart);
  const { data, ...drawn } = layers(times, series);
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

function addCharts(container, report) {
  const plots = [];
  const zoomAll = (min, max) => plots.forEach((plot) => plot.setScale("x", { min, max }));
  for (const { title, note, charts } of report.rows) {
    const row = element("div", "row");
    const heading = element("div", "heading", element("h2", "", title), element("p", "", note));
    container.append(element("section", "", heading, row));
    plots.push(...charts.map((chart) => addChart(row, chart, report, zoomAll)));
  }
  return plots;
}
