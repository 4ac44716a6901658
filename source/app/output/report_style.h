#pragma once

// What a browser needs to lay out the report and to draw its plots.
namespace strata
{
inline constexpr const char *report_style = R"(
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff; margin: 2em auto; padding: 0 1em; max-width: 84em; overflow-wrap: anywhere }
h1 { font-size: 1.6em } h2 { font-size: 1.3em; margin-top: 1.8em; border-bottom: 1px solid #ccc } h3 { font-size: 1em; margin: 1.6em 0 .3em }
.plots, .pictures { margin: 1.5em 0; display: grid; gap: 1.5em 2.5em; grid-template-columns: repeat(auto-fill, minmax(min(32em, 100%), 1fr)) }
.pictures { grid-template-columns: repeat(auto-fill, minmax(min(20em, 100%), 1fr)) } .picture:only-child { grid-column: 1 / -1; max-width: 32em }
figure { margin: 0; min-width: 0 } figcaption { font-weight: 600; margin-bottom: .4em } .plots figure div { position: relative }
.meshes { display: flex; flex-wrap: wrap; gap: 1.5em 2.5em } .mesh { flex: 1 1 28em; max-width: 44em } .mesh svg { display: block; width: 100%; max-height: 26em }
.legend, .save { margin: .3em 0; font-size: 13px } .legend span { margin-left: .6em } .legend i { display: inline-block; width: .9em; height: .9em; margin-right: .3em; vertical-align: -.1em }
.picture img { display: block; max-width: 100% } .picture p, .common { margin: .2em 0 .5em; font-size: 13px; color: #555 }
.bands, .ends { display: flex; justify-content: space-between; font-size: 13px } .bands { margin-top: .6em } .bands span { flex: 1; height: .8em }
.table { overflow-x: auto; margin-bottom: 1em } table { font-size: 13px; border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2em .6em; text-align: right; white-space: nowrap; overflow-wrap: normal }
th { border-bottom: 1px solid #888; white-space: normal; vertical-align: bottom } .text { text-align: left }
tbody tr:nth-child(even) { background: #f4f4f4 } .failed { color: #b00020; font-weight: 600 }
.tight table { font-size: 11.5px } .tight th, .tight td { padding: .2em .35em }
.wraps td.text { white-space: normal; overflow-wrap: break-word } .cards thead { display: none } .cards table, .cards tbody { display: block }
.cards tr { display: grid; grid-template-columns: repeat(auto-fill, minmax(9.5em, 1fr)); padding: .4em 0 }
.cards td, .cards td.text { text-align: left; white-space: normal; overflow-wrap: anywhere } .cards td:empty { display: none }
.cards td::before { content: attr(data-heading); display: block; font-size: 11px; font-weight: 400; color: #666 }
)";

/// In a table that is too wide the texts wrap, and then the type shrinks. If that is not enough, each row becomes
/// a card with its own headings.
inline constexpr const char *table_script = R"(
function fitTables() {
  for (const box of document.querySelectorAll('.table')) {
    box.classList.remove('wraps', 'tight', 'cards');
    for (const form of ['wraps', 'tight', 'cards'])
      box.classList.toggle(form, box.scrollWidth > box.clientWidth);
    const headings = [...box.querySelectorAll('th')].map(heading => heading.textContent);
    for (const cell of box.classList.contains('cards') ? box.querySelectorAll('td') : [])
      cell.dataset.heading = headings[cell.cellIndex];
  }
}
fitTables();
addEventListener('resize', fitTables);
)";

/// Chart.js knows only the canvas. So it draws a plot once more while the calls that leave ink are written down.
inline constexpr const char *svg_script = R"(
function toSvg(chart, title) {
  const pen = chart.ctx, ratio = chart.currentDevicePixelRatio, round = x => +x.toFixed(2);
  const svg = document.createElementNS('http://www.w3.org/2000/svg', 'svg');
  const add = (tag, attributes, text = '') => {
    const element = svg.appendChild(document.createElementNS(svg.namespaceURI, tag));
    Object.entries(attributes).forEach(entry => element.setAttribute(...entry));
    element.textContent = text;
  };
  const matrix = () => new DOMMatrix().scale(1 / ratio).multiply(pen.getTransform());
  const at = (x, y) => (point => round(point.x) + ' ' + round(point.y))(matrix().transformPoint({x, y}));
  const box = (x, y, w, h) => `M${at(x, y)}L${at(x + w, y)} ${at(x + w, y + h)} ${at(x, y + h)}z`;
  const fill = d => d && add('path', {d, fill: pen.fillStyle});
  const stroke = d => d && add('path', {d, fill: 'none', stroke: pen.strokeStyle, 'stroke-width': pen.lineWidth,
                                        'stroke-dasharray': pen.getLineDash().join(' ') || 'none'});
  let path = '';
  const calls = {
    beginPath: () => path = '', closePath: () => path &&= path + 'z', rect: (...sides) => path += box(...sides),
    moveTo: (x, y) => path += 'M' + at(x, y), lineTo: (x, y) => path += (path ? 'L' : 'M') + at(x, y),
    arc: (x, y, r) => path += `M${at(x - r, y)}a${r} ${r} 0 0 0 ${2 * r} 0a${r} ${r} 0 0 0 ${-2 * r} 0`,
    fill: () => fill(path), fillRect: (...sides) => fill(box(...sides)),
    stroke: () => stroke(path), strokeRect: (...sides) => stroke(box(...sides)),
    fillText(text, x, y) {
      const below = pen.measureText(text).alphabeticBaseline ?? 0;
      add('text', {x: round(x), y: round(y - below), fill: pen.fillStyle, style: 'font: ' + pen.font, transform: matrix(),
                   'text-anchor': {center: 'middle', right: 'end'}[pen.textAlign] ?? 'start'}, text);
    }};
  Object.entries({width: chart.width, height: chart.height, viewBox: `0 0 ${chart.width} ${chart.height}`})
    .forEach(entry => svg.setAttribute(...entry));
  add('title', {}, title);
  for (const [name, note] of Object.entries(calls))
    pen[name] = (...values) => { note(...values); CanvasRenderingContext2D.prototype[name].apply(pen, values); };
  chart.draw();
  Object.keys(calls).forEach(name => delete pen[name]);
  return new XMLSerializer().serializeToString(svg);
}
)";

/// A logarithmic scale brings its own places for labels, horizontal bars get their values written on them, and a
/// legend shows the dashes of its lines.
inline constexpr const char *chart_script = R"(
const shortened = (text, room) => text.length > room ? text.slice(0, room / 2 - 1) + '…' + text.slice(-room / 2) : text;
const barValues = {id: 'values', afterDatasetsDraw(chart) {
  chart.data.datasets.forEach((dataset, k) => chart.getDatasetMeta(k).data.forEach((bar, i) => {
    if (dataset.data[i] === null || !chart.isDatasetVisible(k))
      return;
    Object.assign(chart.ctx, {font: '11px sans-serif', fillStyle: '#222', textAlign: 'left', textBaseline: 'middle'});
    chart.ctx.fillText(Number(dataset.data[i].toPrecision(2)), bar.x + 4, bar.y);
  }));
}};
const dashedLabels = chart => Chart.defaults.plugins.legend.labels.generateLabels(chart).map(label =>
  ({...label, pointStyle: 'line', lineWidth: 2, lineDash: chart.data.datasets[label.datasetIndex].borderDash}));
JSON.parse(document.getElementById('charts').textContent).forEach((chart, i) => {
  for (const scale of Object.values(chart.options.scales)) {
    const {places, labels} = scale;
    if (places) {
      scale.afterBuildTicks = axis => { axis.ticks = places.map(({value}) => ({value})); };
      scale.ticks = {callback: value => places.find(place => place.value === value)?.label, maxRotation: 0};
    } else if (labels)
      scale.ticks = {callback(value) { return shortened(labels[value], this.chart.width < 500 ? 16 : 30); }};
  }
  if (chart.options.indexAxis === 'y') {
    chart.plugins = [barValues];
    chart.options.layout = {padding: {right: 44}};
  }
  if (chart.type === 'scatter')
    chart.options.plugins.legend.labels = {usePointStyle: true, pointStyleWidth: 30, boxWidth: 30, generateLabels: dashedLabels};
  chart.data.datasets.forEach(dataset => dataset.segment = {}); // Its line is then drawn call by call.
  const canvas = document.getElementById('plot-' + i), plot = new Chart(canvas, chart);
  const title = canvas.getAttribute('aria-label'), link = canvas.closest('figure').querySelector('.save');
  Object.assign(link, {textContent: 'Save as SVG', href: '#', download: title + '.svg'});
  link.onclick = () => { link.href = 'data:image/svg+xml,' + encodeURIComponent(toSvg(plot, title)); };
});
)";
} // namespace strata
