// The view from above, with a metre as long on both axes.

function unpackPoints(packed) {
  const [x, y, z] = [packed.x, packed.y, packed.z].map(unpack);
  const kind = (i) => packed.words[packed.kinds[i]];
  return unpack(packed.times).map((time, i) => ({ kind: kind(i), time, x: x[i], y: y[i], z: z[i] }));
}

/** The points as lines, cut at each time of `breaks`. */
function cutInLines(points, breaks) {
  const lines = [];
  let passed = 0;
  for (const point of points) {
    const before = passed;
    while (passed < breaks.length && breaks[passed] < point.time) passed++;
    if (lines.length === 0 || passed > before) lines.push([]);
    lines.at(-1).push(point);
  }
  return lines;
}

/** The box around the points, with a margin. */
function boxAround(points) {
  const span = (values) => [Math.min(...values), Math.max(...values)];
  const [x, y] = [span(points.map((point) => point.x)), span(points.map((point) => point.y))];
  const margin = Math.max(0.04 * (x[1] - x[0]), 0.04 * (y[1] - y[0]), 0.01);
  return { x: [x[0] - margin, x[1] + margin], y: [y[0] - margin, y[1] + margin] };
}

/** Sets both scales so that the whole box shows. */
function showBox(plot, box) {
  const pixels = { x: plot.bbox.width, y: plot.bbox.height };
  const length = (axis) => box[axis][1] - box[axis][0];
  const metresPerPixel = Math.max(length("x") / pixels.x, length("y") / pixels.y, 1e-6);
  for (const axis of ["x", "y"]) {
    const [middle, half] = [box[axis][0] + length(axis) / 2, (metresPerPixel * pixels[axis]) / 2];
    plot.setScale(axis, { min: middle - half, max: middle + half });
  }
}

function selectedBox(plot) {
  const { left, top, width, height } = plot.select;
  return {
    x: [plot.posToVal(left, "x"), plot.posToVal(left + width, "x")],
    y: [plot.posToVal(top + height, "y"), plot.posToVal(top, "y")],
  };
}

function drawLine(ctx, spots, width, stroke) {
  ctx.beginPath();
  for (const spot of spots) ctx.lineTo(...spot);
  ctx.strokeStyle = stroke;
  ctx.lineWidth = width * uPlot.pxRatio;
  ctx.stroke();
}

/** Arrowheads at even steps along a line on the screen, for the direction of travel. */
function drawArrows(ctx, spots) {
  const [spacing, size] = [100 * uPlot.pxRatio, 5 * uPlot.pxRatio];
  ctx.beginPath();
  let last = spots[0];
  for (let i = 1; i < spots.length; i++) {
    const [[x, y], before] = [spots[i], spots[i - 1]];
    if (Math.hypot(x - last[0], y - last[1]) < spacing) continue;
    const angle = Math.atan2(y - before[1], x - before[0]);
    const corner = (turn) => [x + 1.4 * size * Math.cos(angle + turn), y + 1.4 * size * Math.sin(angle + turn)];
    ctx.moveTo(...corner(0));
    for (const turn of [2.5, -2.5]) ctx.lineTo(...corner(turn));
    last = spots[i];
  }
  ctx.fillStyle = colour("ink");
  ctx.fill();
}

function drawTrack(plot, { lines, references, fixes, rejected, bridges }) {
  const spots = (points) => points.map((point) => onCanvas(plot, point.x, point.y));
  drawClipped(plot, (ctx) => {
    for (const [quality, points] of fixes) drawDots(ctx, spots(points), 3.2, colour(quality));
    drawCrosses(ctx, spots(rejected), 4);
    for (const bridge of bridges) drawLine(ctx, spots(bridge), 5, colour("bridged"));
    for (const line of lines) {
      drawLine(ctx, spots(line), 1.6, colour("path"));
      drawArrows(ctx, spots(line));
      drawDots(ctx, spots([line[0]]), 5.5, colour("start"));
    }
    ctx.setLineDash([4 * uPlot.pxRatio, 5 * uPlot.pxRatio]);
    for (const line of references) drawLine(ctx, spots(line), 1.2, colour("reference"));
  });
}

/** Tells of the point nearest to the cursor. */
function describeNearest(plot, points, axes) {
  if (!(plot.cursor.left >= 0)) return "";
  const [x, y] = [plot.posToVal(plot.cursor.left, "x"), plot.posToVal(plot.cursor.top, "y")];
  const distance = (point) => Math.hypot(point.x - x, point.y - y);
  const nearest = points.reduce((best, point) => (distance(point) < distance(best) ? point : best));
  const place = [nearest.x, nearest.y, nearest.z].map((value, i) => `${axes[i]} ${value.toFixed(2)}`);
  return `${nearest.kind} at ${brief(nearest.time, 8)} s: ${place.join(", ")} m`;
}

function addTrack(figure, track, outages) {
  const [path, reference, rejected] = [track.path, track.reference, track.rejected].map(unpackPoints);
  const fixes = Object.entries(track.fixes).map(([quality, packed]) => [quality, unpackPoints(packed)]);
  const used = fixes.flatMap(([, points]) => points);
  const { breaks } = track.path;
  const within = ([start, end]) =>
    path.filter((point) => point.time >= start - 1e-3 && point.time <= end + 1e-3);
  const drawn = {
    lines: cutInLines(path, breaks),
    references: cutInLines(reference, [...breaks, ...track.reference.breaks].sort((a, b) => a - b)),
    bridges: outages.flatMap((outage) => cutInLines(within(outage), breaks)),
    fixes,
    rejected,
  };
  const points = [...used, ...rejected, ...path, ...reference];
  // A wild fix must not shrink the track to a dot, so only those near it widen the view.
  const near = boxAround(path);
  const reach = Math.max(near.x[1] - near.x[0], near.y[1] - near.y[0]);
  const isNear = (point) => Math.hypot(point.x - path[0].x, point.y - path[0].y) < 2 * reach;
  const whole = boxAround(points.filter(isNear));

  let box = whole;
  const show = (plot, wanted) => showBox(plot, (box = wanted));
  const zoom = (plot) => {
    if (plot.select.width + plot.select.height > 8) show(plot, selectedBox(plot));
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  };
  const readout = figure.querySelector("output");
  const options = {
    mode: 2,
    height: Math.min(500, Math.max(figure.clientWidth, 300)),
    scales: { x: { time: false, auto: false }, y: { auto: false } },
    series: [{}, { facets: [{ scale: "x" }, { scale: "y" }], paths: () => null }],
    axes: [
      axisStyle({ label: `${track.axes[0]} (m)`, size: 24, labelSize: 22, space: 70 }),
      axisStyle({ label: `${track.axes[1]} (m)`, size: 52, labelSize: 18, space: 70 }),
    ],
    cursor: {
      drag: { x: true, y: true, setScale: false },
      points: { show: false },
      dataIdx: () => null,
      bind: { dblclick: (plot) => () => show(plot, whole) },
    },
    hooks: {
      draw: [(plot) => drawTrack(plot, drawn)],
      setSelect: [zoom],
      setSize: [(plot) => queueMicrotask(() => show(plot, box))],
      setCursor: [(plot) => (readout.textContent = describeNearest(plot, points, track.axes))],
    },
  };
  return addPlot(figure, options, [null, [whole.x, whole.y]]);
}
