// Checks that each relative link in the manual leads to a file, and to a heading where it names one.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { documents, lineAt, readMarkdown } from './markdown.js';
import { report } from './project.js';

const LINK = /\]\(([^)\s]+)(?: "[^"]*")?\)|^\[[^\]^]+\]: +(\S+)/gm;

/** As GitHub derives them; a repeated heading gets -1, -2 and so on. */
function anchorsOf(path) {
  const slugs = [...readMarkdown(path).prose.matchAll(/^#{1,6} +(.+?) *$/gm)].map(([, heading]) =>
    heading
      .replace(/\]\([^)]*\)/g, '')
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier ? `${slug}-${earlier}` : slug;
  });
}

function problemWith({ document, target }) {
  const [file, anchor] = decodeURI(target).split('#');
  const path = file ? join(file.startsWith('/') ? '.' : dirname(document), file) : document;
  if (!existsSync(path)) return 'no such file';
  if (anchor && path.endsWith('.md') && !anchorsOf(path).includes(anchor)) return 'no such heading';
}

const links = documents
  .flatMap((document) => {
    const prose = readMarkdown(document).prose.replace(/`[^`\n]*`/g, '');
    return [...prose.matchAll(LINK)].map((match) => ({
      document,
      line: lineAt(prose, match.index),
      target: match[1] ?? match[2],
    }));
  })
  .filter(({ target }) => !/^[a-z][a-z\d+.-]*:/i.test(target));

report(
  links.flatMap((link) => {
    const problem = problemWith(link);
    return problem ? [`${link.document}:${link.line}: ${link.target}: ${problem}`] : [];
  }),
  `${links.length} relative links are sound.`,
);
