import { readdirSync, readFileSync } from 'node:fs';
import { filesIn } from './project.js';

const FENCED = /^([ \t>]*)(`{3,}) *(\w*).*\n([^]*?)^[ \t>]*\2[ \t]*$/gm;

export const documents = [...readdirSync('.').filter((name) => name.endsWith('.md')), ...filesIn(['docs'], /\.md$/)];

export const lineAt = (text, index) => text.slice(0, index).split('\n').length;

/** `prose` is the document with its code blocks blanked, line for line. A block's `line` is that of its fence. */
export function readMarkdown(path) {
  const text = readFileSync(path, 'utf8').replaceAll('\r\n', '\n');
  const blocks = [...text.matchAll(FENCED)].map((match) => ({
    language: match[3],
    code: match[4].replace(new RegExp(`^[ \\t>]{0,${match[1].length}}`, 'gm'), ''),
    line: lineAt(text, match.index),
  }));
  return { blocks, prose: text.replace(FENCED, (block) => block.replace(/[^\n]/g, '')) };
}
