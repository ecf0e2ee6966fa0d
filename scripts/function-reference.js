// Writes docs/functions.md from the built entries. With --check, it only fails if the page is out of date.
import { readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { families } from '../dist/codegen-templates/functions/index.js';
import { missingFunctions } from '../dist/compiler/functions/missing.js';

const PAGE = new URL('../docs/functions.md', import.meta.url);

const code = (text) => (text.includes('`') ? `\`\` ${text} \`\`` : `\`${text}\``);
const anchor = (title) =>
  title
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');
const publicEntries = (entries) =>
  entries.filter((entry) => !entry.internal).sort((a, b) => (a.name < b.name ? -1 : 1));

function item({ name, aliases = [], doc, example: [sql, result], parameterNames }) {
  const names = [name, ...aliases].map((each) => `**${code(each)}**`).join(', ');
  const named = parameterNames ? ` Its parameters are named ${parameterNames.map(code).join(', ')}.` : '';
  const rows = result.split('\n').map((row) => (row ? code(row.replaceAll('\t', ', ')) : 'an empty string'));
  return `- ${names}: ${doc}${named}\\\n  ${code(sql.replace(/\s*\n\s*/g, ' '))} gives ${rows.join(', then ')}`;
}

const sections = Object.entries(families).map(([title, entries]) => [title, publicEntries(entries)]);
const text = `<!-- Made by \`npm run docs:functions\` from the entries in codegen-templates/functions. -->

# Functions

There are ${sections.flatMap(([, entries]) => entries).length} functions and operators, not counting aliases. They take Spark 4.1's arguments and give its answers,
except as [the list of differences](sql.md#differences-from-spark) says. The tests run every example on both targets, in
the time zone America/Los_Angeles.

${[...sections.map(([title]) => title), 'Missing'].map((title) => `[${title}](#${anchor(title)})`).join(' · ')}

${sections.map(([title, entries]) => `## ${title}\n\n${entries.map(item).join('\n')}`).join('\n\n')}

## Missing

Spark 4.1 has these too. Calling one fails with the condition \`NOT_IMPLEMENTED\`.

${missingFunctions().map(code).join(', ')}
`;
const page = await format(text, { ...(await resolveConfig(PAGE)), parser: 'markdown' });

if (!process.argv.includes('--check')) writeFileSync(PAGE, page);
else if (readFileSync(PAGE, 'utf8') !== page) {
  console.error('docs/functions.md is out of date. Run `npm run docs:functions`.');
  process.exitCode = 1;
}
