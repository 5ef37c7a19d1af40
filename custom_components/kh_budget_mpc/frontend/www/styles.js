// Every colour comes from the theme, and the series use those of the energy dashboard.

export const STYLES = `
:host {
  display: block;
  height: 100%;
  --kh-room: var(--energy-grid-consumption-color, #488fc2);
  --kh-heat: var(--state-climate-heat-color, #ff6f22);
  --kh-saving: var(--energy-non-fossil-color, #0f9d58);
  --kh-price: var(--energy-grid-return-color, #8353d1);
  --kh-sun: var(--amber-color, #ffc107);
  --kh-outdoor: var(--energy-battery-out-color, #4db6ac);
  --kh-ink: var(--primary-text-color);
  --kh-muted: var(--secondary-text-color);
}
/* A card given a fixed number of rows scrolls, and does not spill over the next. */
ha-card { height: 100%; overflow: hidden auto; }
.content {
  display: flex; flex-direction: column; gap: 12px; padding: 16px;
  container-type: inline-size;
}
.content > :empty, .stack > :empty, [hidden] { display: none !important; }
p, h1, h2, dl, dd, ul { margin: 0; padding: 0; }
:focus-visible { outline: 2px solid var(--primary-color); outline-offset: 2px; }

.title {
  color: var(--ha-card-header-color, var(--primary-text-color));
  font-family: var(--ha-card-header-font-family, inherit);
  font-size: var(--ha-card-header-font-size, 24px);
  font-weight: 400; letter-spacing: -0.012em; line-height: 1.35; padding: 4px 0;
  overflow-wrap: anywhere;
}
.tabs { display: flex; flex-wrap: wrap; gap: 8px; }
.tabs button {
  font: inherit; color: inherit; background: none; cursor: pointer;
  border: 1px solid var(--divider-color); border-radius: 18px; height: 36px; padding: 0 14px;
  max-width: 100%; overflow: hidden; text-overflow: ellipsis; white-space: nowrap;
}
.tabs [aria-pressed="true"] {
  background: color-mix(in srgb, var(--primary-color) 20%, transparent);
  border-color: transparent;
}
.tabs i {
  display: inline-block; width: 8px; height: 8px; margin-inline-end: 6px;
  border-radius: 50%; background: var(--warning-color);
}

.summary { display: flex; flex-direction: column; gap: 12px; }
.headline { display: flex; align-items: center; gap: 12px; --color: var(--kh-muted); }
.headline.good { --color: var(--success-color); }
.headline.warning { --color: var(--warning-color); }
.headline.bad { --color: var(--error-color); }
.headline.info { --color: var(--info-color); }
.headline.heat { --color: var(--kh-heat); }
.badge {
  flex: none; display: grid; place-items: center; width: 40px; height: 40px; border-radius: 50%;
  color: var(--color); background: color-mix(in srgb, var(--color) 20%, transparent);
}
.words { flex: 1; min-width: 0; }
.sentence { font-size: var(--ha-font-size-l, 16px); font-weight: 500; line-height: 1.35; }
.detail { color: var(--kh-muted); line-height: 1.4; }
.small { color: var(--kh-muted); font-size: var(--ha-font-size-s, 12px); line-height: 1.4; }
progress {
  appearance: none; width: 100%; height: 4px; border: 0; border-radius: 2px; overflow: hidden;
  background: color-mix(in srgb, var(--color) 20%, transparent);
}
progress::-webkit-progress-bar { background: none; }
progress::-webkit-progress-value { background: var(--color); }
progress::-moz-progress-bar { background: var(--color); }
.note {
  padding: 8px 12px; border-radius: 8px; line-height: 1.4;
  background: color-mix(in srgb, var(--info-color) 12%, transparent);
}
.figures { display: grid; grid-template-columns: repeat(4, auto); gap: 8px 12px; }
@container (max-width: 380px) { .figures { grid-template-columns: 1fr 1fr; } }
dt, dd { color: var(--kh-muted); font-size: var(--ha-font-size-s, 12px); }
dd { white-space: nowrap; line-height: 1.2; }
dd b { color: var(--kh-ink); font-size: var(--ha-font-size-xl, 20px); font-weight: 400; }

.chart {
  position: relative; direction: ltr; touch-action: pan-y pinch-zoom;
  user-select: none; -webkit-user-select: none; font-size: var(--ha-font-size-s, 12px);
}
.panel + .panel { margin-top: 6px; }
svg { display: block; overflow: visible; max-width: 100%; }
text { fill: var(--kh-muted); dominant-baseline: central; font-size: 11px; }
.left .tick, .right .unit { text-anchor: end; }
.time { text-anchor: middle; }
.day { fill: var(--kh-ink); font-weight: 500; }
.grid { stroke: var(--divider-color); opacity: 0.7; }
.now { stroke: var(--kh-muted); }
.area { fill: currentColor; }
.line { fill: none; stroke: currentColor; stroke-width: 2; stroke-linejoin: round; }
.line.thin { stroke-width: 1.25; }
.line.dashed { stroke-dasharray: 5 3; stroke-width: 1.5; }
.cursor { stroke: var(--info-color); visibility: hidden; }
.pointing .cursor { visibility: visible; }
.empty { padding: 32px 0; text-align: center; color: var(--kh-muted); font-size: 14px; }

.legend { display: flex; flex-wrap: wrap; justify-content: center; gap: 0 8px; list-style: none; }
.legend li, .tooltip div { display: flex; align-items: center; gap: 4px; }
.marker { flex: none; width: 12px; border-top: 2px solid var(--color); }
.marker.dashed {
  border: 0; height: 2px;
  background: linear-gradient(90deg, var(--color) 36%, transparent 36% 64%, var(--color) 64%);
}
.marker.area { height: 12px; border: 0; border-radius: 50%; background: var(--color); opacity: var(--fill); }
.tooltip {
  position: absolute; top: 24px; z-index: 1; pointer-events: none; white-space: nowrap;
  padding: 8px 10px; border: 1px solid var(--divider-color); border-radius: 8px;
  background: var(--card-background-color); box-shadow: 0 2px 8px rgb(0 0 0 / 20%);
}
.tooltip.low { top: auto; bottom: 0; }
.tooltip:empty { display: none; }
.tooltip h2 { font: inherit; font-weight: 500; text-align: center; margin-bottom: 2px; }
.tooltip b { font-weight: 500; margin-left: auto; padding-left: 8px; }
.stack { display: flex; flex-direction: column; gap: 12px; }
.stack h2 { font: inherit; font-weight: 500; margin: 4px 0 -4px; }
small { display: block; font-size: var(--ha-font-size-s, 12px); font-weight: 400; color: var(--kh-muted); }
summary { cursor: pointer; font-weight: 500; padding: 6px 0; }
details > div { display: flex; flex-direction: column; gap: 8px; padding-top: 4px; }
details b { color: var(--kh-ink); font-weight: 500; }
details p > b { display: block; }
.checks { display: flex; flex-direction: column; gap: 8px; list-style: none; }
.checks li { display: flex; gap: 12px; overflow-wrap: anywhere; }
.checks ha-icon { flex: none; --mdc-icon-size: 20px; color: var(--info-color); }
.checks [data-level="ok"] ha-icon { color: var(--success-color); }
.checks [data-level="warning"] ha-icon { color: var(--warning-color); }

.segments { display: flex; gap: 8px; }
.segments button, .away button, .away input {
  font: inherit; color: inherit; background: none; box-sizing: border-box; min-height: 40px;
  border: 1px solid var(--divider-color); border-radius: 12px; padding: 4px 8px;
}
.segments button { flex: 1 1 0; cursor: pointer; }
.segments [aria-pressed="true"], .away button {
  background: color-mix(in srgb, var(--primary-color) 20%, transparent);
  border-color: transparent; font-weight: 500; cursor: pointer;
}
.away { display: flex; flex-wrap: wrap; align-items: end; gap: 8px; }
.away label { flex: 1; display: flex; flex-direction: column; gap: 4px; }
.away button { padding: 4px 16px; }

.bars { display: flex; justify-content: center; direction: ltr; }
.bars button {
  flex: 1 1 0; min-width: 0; max-width: 48px; padding: 4px 2px; border: 0; border-radius: 6px;
  font: inherit; font-size: 11px; color: var(--kh-muted); background: none; cursor: pointer;
}
.bars [aria-pressed="true"] {
  color: var(--kh-ink); background: color-mix(in srgb, var(--primary-color) 15%, transparent);
}
.column { position: relative; display: flex; flex-direction: column; justify-content: end; height: 100px; margin-bottom: 4px; }
.column .heating, .column .tank { margin: 0 2px; opacity: 0.75; background: var(--kh-room); }
.column .heating { border-radius: 3px 3px 0 0; }
.column .tank { background: var(--kh-outdoor); }
.mark { position: absolute; left: 0; right: 0; border-top: 2px solid var(--kh-ink); }
.mark.ours { border-top: 3px solid var(--kh-saving); box-shadow: 0 0 0 1px var(--card-background-color); }
.stack .legend { font-size: var(--ha-font-size-s, 12px); margin-top: -6px; }
table { width: 100%; border-collapse: collapse; line-height: 1.3; }
th, td { padding: 4px 0 4px 8px; text-align: end; font-weight: 400; }
td { white-space: nowrap; font-variant-numeric: tabular-nums; }
th:first-child { padding-left: 0; text-align: start; }
thead th { font-weight: 500; vertical-align: top; border-bottom: 1px solid var(--divider-color); }
.credit { font-size: 11px; text-align: end; color: var(--kh-muted); margin-top: -4px; }
.credit a { color: inherit; }
`;
