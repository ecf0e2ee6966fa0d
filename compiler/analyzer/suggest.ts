import { quote } from './errors.js';

/** The edits that turn one word into the other. Swapping two neighbours, the commonest slip, is one edit. */
function editDistance(a: string, b: string): number {
  let [older, previous] = [[0], Array.from({ length: b.length + 1 }, (_, index) => index)];
  for (let i = 1; i <= a.length; i++) {
    const current = [i];
    for (let j = 1; j <= b.length; j++) {
      const swap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? older[j - 2] + 1 : Infinity;
      const replace = previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      current[j] = Math.min(previous[j] + 1, current[j - 1] + 1, replace, swap);
    }
    [older, previous] = [previous, current];
  }
  return previous[b.length];
}

function list(names: readonly string[], conjunction: string): string {
  return names.length > 1 ? `${names.slice(0, -1).join(', ')} ${conjunction} ${names.at(-1)}` : names[0];
}

/**
 * A sentence, with a space before it, that offers the candidates nearest to `wanted`. When none is near it lists a
 * few as `others`, such as "The columns here", or is empty without that.
 */
export function suggest(wanted: string, candidates: readonly (readonly string[])[], others?: string): string {
  const word = wanted.toLowerCase();
  const distances = new Map(candidates.map((name) => [quote(name), editDistance(word, name.at(-1)!.toLowerCase())]));
  const ranked = [...distances].sort(([, a], [, b]) => a - b);
  if (ranked.length === 0) return '';
  const best = ranked[0][1];
  if (best <= Math.ceil(word.length / 3) && best < word.length) {
    const nearest = ranked.filter(([, distance]) => distance === best).map(([name]) => name);
    return ` Did you mean ${list(nearest.slice(0, 3), 'or')}?`;
  }
  const some = ranked.slice(0, 5).map(([name]) => name);
  return others ? ` ${others} include ${list(some, 'and')}.` : '';
}
