// A page that may not evaluate strings. Run `npm run example`, serve the checkout, and open index.html.
/* global document */
import report from '../../out/report.js';

const shipments = [
  { shipped: '2025-03-04', port: 'Santos', tonnes: 420, freight: 18900.5 },
  { shipped: '2025-02-11', port: 'Santos', tonnes: 60, freight: null },
  { shipped: '2025-01-30', port: 'Busan', tonnes: 75, freight: 4100 },
];

for (const { port, tonnes, freight } of await report({ shipments })) {
  const item = document.createElement('li');
  item.textContent = `${port}: ${tonnes} tonnes for ${freight}`;
  document.querySelector('ol').append(item);
}
