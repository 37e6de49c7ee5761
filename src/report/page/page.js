// Draws the page.

const report = JSON.parse(document.getElementById("data").textContent);

for (const [kind, list] of Object.entries(report.stretches)) {
  document.querySelector(`#chart-keys .${kind}`).hidden = list.length === 0;
}
const onTrack = {
  reference: report.track.reference.kinds,
  rejected: report.track.rejected.kinds,
  bridged: report.stretches.outage,
};
for (const [kind, list] of Object.entries(onTrack)) {
  document.querySelector(`#track .${kind}`).hidden = list.length === 0;
}
const isThinned = report.rows.some((row) => row.charts.some((chart) => chart.thinned));
document.getElementById("thinned").hidden = !isThinned;

// Named, so that they can be reached from the browser's console.
window.trackPlot = addTrack(document.getElementById("track"), report.track, report.stretches.outage);
window.timePlots = addCharts(document.getElementById("charts"), document.getElementById("sessions"), report);
