/** The page's style and script. Neither holds anything of the query. */

export const STYLE = `
:root { color-scheme: light dark; --paper: #fff; --ink: #1c2330; --faint: #667085; --rule: #d5dae3; --shade: 90%; --lit: #fff1b8; }
@media (prefers-color-scheme: dark) {
  :root { --paper: #14181f; --ink: #e3e7ee; --faint: #98a2b3; --rule: #39414e; --shade: 22%; --lit: #54470f; }
}
body { margin: 0; height: 100vh; display: grid; grid-template: auto 1fr / minmax(0, 11fr) minmax(0, 9fr);
  font: 14px/1.4 system-ui, sans-serif; background: var(--paper); color: var(--ink); }
header { grid-column: 1 / 3; padding: 10px 16px; border-bottom: 1px solid var(--rule); }
h1 { display: inline; margin: 0 12px 0 0; font-size: 16px; }
header p { margin: 6px 0 0; color: var(--faint); }
#chosen { white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }
.chip { display: inline-block; margin: 2px; padding: 1px 9px; border-radius: 10px; background: hsl(var(--hue) 70% var(--shade)); }
main, pre { overflow: auto; margin: 0; }
pre { border-left: 1px solid var(--rule); padding: 8px 0; font: 12px/1.5 ui-monospace, monospace; }
pre span { display: block; min-height: 1.5em; min-width: max-content; padding: 0 12px; }
pre .comment { color: var(--faint); font-style: italic; }
pre .lit { background: var(--lit); }
[data-operator] { cursor: pointer; }
.region { fill: hsl(var(--hue) 70% var(--shade)); }
.edge { fill: none; stroke: var(--faint); stroke-width: 1.4; }
.operator rect { fill: var(--paper); stroke: var(--rule); }
.operator.lit rect { fill: var(--lit); stroke: var(--ink); }
text { fill: var(--ink); font-size: 11px; }
.name { font-size: 12px; font-weight: 600; }
.details, .stage { fill: var(--faint); }
`;

export const SCRIPT = `
function choose(event) {
  const clicked = event.target.closest('[data-operator]');
  if (!clicked) return;
  for (const one of document.querySelectorAll('[data-operator]')) {
    one.classList.toggle('lit', one.dataset.operator === clicked.dataset.operator);
  }
  const box = clicked.closest('.operator') ?? document.querySelector('.operator.lit');
  document.getElementById('chosen').textContent = box.querySelector('title').textContent;
  document.querySelector(box === clicked ? 'pre .lit' : '.operator.lit')?.scrollIntoView({ block: 'center' });
}
addEventListener('click', choose);
addEventListener('keydown', (event) => event.key === 'Enter' && choose(event));
`;
