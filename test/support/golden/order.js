const QUOTED_OR_COMMENT = /'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|`[^`]*`|--.*|\/\*[^]*?\*\//g;
const PLAIN_KEY = /^(?:\w+\.)?(\w+)(?:\s+(?:asc|desc))?(?:\s+nulls\s+(?:first|last))?$/i;

/** The items of a query's outermost ORDER BY, if it has one, with whatever is in parentheses left out. */
export function orderItems(sql) {
  let depth = 0;
  const outermost = sql
    .replace(QUOTED_OR_COMMENT, (text) => (/^[-/]/.test(text) ? ' ' : '?'))
    .replace(/[()]|[^()]+/g, (text) => {
      if (text === '(') return depth++ === 0 ? '?' : '';
      if (text === ')') depth--;
      return depth === 0 && text !== ')' ? text : '';
    });
  const clause = /\border\s+by\b(.*?)(?:\b(?:limit|offset)\b|$)/is.exec(outermost.split('|>').at(-1))?.[1];
  return clause?.split(',').map((item) => item.trim());
}

/**
 * The output columns whose values must come in the expected order. Rows that tie on them may come in any order.
 * Where the query orders by something else, ties cannot be seen, and the whole of each row counts.
 */
export function orderedColumns(sql, names) {
  const columns = (orderItems(sql) ?? []).map((item) => {
    const key = PLAIN_KEY.exec(item)?.[1].toLowerCase();
    if (/^\d+$/.test(key)) return key - 1;
    const matches = [...names.keys()].filter((column) => names[column].toLowerCase() === key);
    return matches.length === 1 ? matches[0] : undefined;
  });
  return columns.includes(undefined) ? [...names.keys()] : columns;
}
