// What the track and the charts share.

const pageStyle = getComputedStyle(document.documentElement);
const colour = (name) => pageStyle.getPropertyValue(`--${name}`).trim();

/** The numbers of a column that plot_data.cpp packed. */
const unpack = ({ exponent, counts }) =>
  counts.map((count) => (count === null ? null : count * 10 ** exponent));

/** A number with no more digits than it needs, and at most `digits`. */
function brief(value, digits = 4) {
  const rounded = Number(value.toPrecision(digits));
  const tiny = rounded !== 0 && Math.abs(rounded) < 1e-4;
  return (tiny ? rounded.toExponential() : String(rounded)).replace(/^-/, "−");
}

/** A new element. Strings among its children stay text. */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function axisStyle(more) {
  return {
    stroke: colour("muted"),
    font: "11px system-ui, sans-serif",
    labelFont: "12px system-ui, sans-serif",
    grid: { stroke: colour("grid"), width: 1 },
    ticks: { show: false },
    gap: 4,
    values: (plot, ticks) => ticks.map((tick) => brief(tick, 9)),
    ...more,
  };
}

/** Where a point of the data is on the plot's canvas. */
const onCanvas = (plot, x, y) => [plot.valToPos(x, "x", true), plot.valToPos(y, "y", true)];

/** Calls `draw` with the canvas, kept to the plot's area and with its state put back after. */
function drawClipped(plot, draw) {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.lineJoin = ctx.lineCap = "round";
  draw(ctx);
  ctx.restore();
}

function drawCrosses(ctx, spots, size) {
  const arm = size * uPlot.pxRatio;
  ctx.beginPath();
  for (const [x, y] of spots) {
    for (const slope of [1, -1]) {
      ctx.moveTo(x - arm, y - slope * arm);
      ctx.lineTo(x + arm, y + slope * arm);
    }
  }
  ctx.strokeStyle = colour("rejected");
  ctx.lineWidth = 1.8 * uPlot.pxRatio;
  ctx.stroke();
}

function drawDots(ctx, spots, radius, fill) {
  ctx.beginPath();
  for (const [x, y] of spots) {
    ctx.moveTo(x, y);
    ctx.arc(x, y, radius * uPlot.pxRatio, 0, 2 * Math.PI);
  }
  ctx.fillStyle = fill;
  ctx.fill();
}

/** Makes a plot at the end of `figure`, and keeps it as wide as the figure's caption. */
function addPlot(figure, options, data) {
  const caption = figure.querySelector("figcaption");
  const size = () => ({ width: caption.clientWidth, height: options.height });
  const plot = new uPlot({ legend: { show: false }, ...options, ...size() }, data, figure);
  new ResizeObserver(() => plot.setSize(size())).observe(caption);
  return plot;
}
