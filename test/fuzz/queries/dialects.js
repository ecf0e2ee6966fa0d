/** Queries are written once. Where the dialects differ, the text holds both between marks. */
const [OPEN, BETWEEN, CLOSE, NONE] = ['\ue000', '\ue001', '\ue002', '\ue003'];
const EITHER = /\ue000([^\ue000-\ue002]*)\ue001([^\ue000-\ue002]*)\ue002/g;

export const either = (spark, duckdb) => OPEN + spark + BETWEEN + duckdb + CLOSE;
export const sparkOnly = (text) => either(text, NONE);

function resolved(text, side) {
  return text.includes(OPEN) ? resolved(text.replace(EITHER, side), side) : text;
}

export const forSpark = (text) => resolved(text, '$1');

/** Nothing if DuckDB cannot say it. */
export const forDuckDb = (text) => (text.includes(NONE) ? undefined : resolved(text, '$2'));
