// The view from above, with a metre as long on both axes.

function unpackPoints(packed, kind) {
  const [x, y, z] = [packed.x, packed.y, packed.z].map(unpack);
  return unpack(packed.times).map((time, i) => ({ kind, time, x: x[i], y: y[i], z: z[i] }));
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

function drawTrack(plot, { path, fixes, rejected, bridges }) {
  const spots = (points) => points.map((point) => onCanvas(plot, point.x, point.y));
  drawClipped(plot, (ctx) => {
    drawDots(ctx, spots(fixes), 2.2, colour("fix"));
    drawCrosses(ctx, spots(rejected), 4);
    drawLine(ctx, spots(path), 1.8, colour("path"));
    for (const bridge of bridges) drawLine(ctx, spots(bridge), 4, colour("bridged"));
    drawDots(ctx, spots([path[0]]), 5.5, colour("start"));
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
  const path = unpackPoints(track.path, "keyframe");
  const fixes = unpackPoints(track.fixes, "fix");
  const rejected = unpackPoints(track.rejected, "rejected fix");
  const bridges = outages.map(([start, end]) =>
    path.filter((point) => point.time >= start - 1e-3 && point.time <= end + 1e-3),
  );
  const points = [...path, ...fixes, ...rejected];
  // A wild fix must not shrink the track to a dot, so only those near it widen the view.
  const near = boxAround([...path, ...fixes]);
  const reach = Math.max(near.x[1] - near.x[0], near.y[1] - near.y[0]);
  const isNear = (point) => Math.hypot(point.x - path[0].x, point.y - path[0].y) < 2 * reach;
  const whole = boxAround([...path, ...fixes, ...rejected.filter(isNear)]);

  let box = whole;
  const show = (plot, wanted) => showBox(plot, (box = wanted));
  const zoom = (plot) => {
    if (plot.select.width + plot.select.height > 8) show(plot, selectedBox(plot));
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  };
  const readout = figure.querySelector("output");
  const options = {
    mode: 2,
    height: 460,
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
      draw: [(plot) => drawTrack(plot, { path, fixes, rejected, bridges })],
      setSelect: [zoom],
      setSize: [(plot) => queueMicrotask(() => show(plot, box))],
      setCursor: [(plot) => (readout.textContent = describeNearest(plot, points, track.axes))],
    },
  };
  return addPlot(figure, options, [null, [whole.x, whole.y]]);
}
