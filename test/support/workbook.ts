import { strToU8, zipSync } from 'fflate';

const escaped = (text) => String(text).replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
const columnName = (index) =>
  (index >= 26 ? columnName(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));
const RELATIONSHIP = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
const relationships = (targets) =>
  `<Relationships>${targets.map(([kind, target], at) => `<Relationship Id="r${at}" Type="${RELATIONSHIP}/${kind}" Target="${target}"/>`).join('')}</Relationships>`;

/** A number as a sheet stores it, with a format's code or the id of a built-in one. */
export const formatted = (stored, format = 0) => ({ stored, format });

/**
 * The XML parts of a workbook. A sheet is its rows, or `{ rows, merges, hidden }`. A cell is text, a number, a boolean,
 * `formatted(…)`, or `{ type, xml }`.
 */
export function partsOf(sheets, { date1904 = false } = {}) {
  const strings = [];
  const formats = [0];
  const cellXml = (cell, name) => {
    if (cell === '' || cell === undefined) return '';
    if (typeof cell === 'string') return `<c r="${name}" t="s"><v>${strings.push(cell) - 1}</v></c>`;
    if (typeof cell === 'boolean') return `<c r="${name}" t="b"><v>${Number(cell)}</v></c>`;
    if (cell.xml) return `<c r="${name}" t="${cell.type}">${cell.xml}</c>`;
    const { stored, format } = typeof cell === 'number' ? formatted(cell) : cell;
    return `<c r="${name}" s="${formats.push(format) - 1}"><v>${stored}</v></c>`;
  };
  const all = Object.entries(sheets).map(([name, sheet]) => ({
    name,
    ...(Array.isArray(sheet) ? { rows: sheet } : sheet),
  }));
  const worksheets = all.map(({ rows, merges = [] }, at) => {
    const rowsXml = rows.map(
      (cells, row) =>
        `<row r="${row + 1}">${cells.map((cell, column) => cellXml(cell, columnName(column) + (row + 1))).join('')}</row>`,
    );
    const mergesXml = merges.map((ref) => `<mergeCell ref="${ref}"/>`).join('');
    const xml = `<worksheet><sheetData>${rowsXml.join('')}</sheetData><mergeCells>${mergesXml}</mergeCells></worksheet>`;
    return [`xl/worksheets/sheet${at}.xml`, xml];
  });
  const idOf = (format, at) => (typeof format === 'number' ? format : 164 + at);
  const custom = formats.map((format, at) =>
    typeof format === 'number' ? '' : `<numFmt numFmtId="${idOf(format, at)}" formatCode="${escaped(format)}"/>`,
  );
  const styles = formats.map((format, at) => `<xf numFmtId="${idOf(format, at)}"/>`);
  const listed = all.map(
    ({ name, hidden }, at) => `<sheet name="${escaped(name)}" r:id="r${at}"${hidden ? ' state="hidden"' : ''}/>`,
  );
  return {
    '_rels/.rels': relationships([['officeDocument', 'xl/workbook.xml']]),
    'xl/_rels/workbook.xml.rels': relationships([
      ...worksheets.map(([part]) => ['worksheet', `/${part}`]),
      ['styles', 'styles.xml'],
      ['sharedStrings', 'sharedStrings.xml'],
    ]),
    'xl/workbook.xml': `<workbook xmlns:r="${RELATIONSHIP}"><workbookPr date1904="${date1904}"/><sheets>${listed.join('')}</sheets></workbook>`,
    'xl/styles.xml': `<styleSheet><numFmts>${custom.join('')}</numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs>${styles.join('')}</cellXfs></styleSheet>`,
    'xl/sharedStrings.xml': `<sst>${strings.map((text) => `<si><t>${escaped(text)}</t></si>`).join('')}</sst>`,
    ...Object.fromEntries(worksheets),
  };
}

export const zipOf = (parts) =>
  zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])), {
    mtime: '2024-03-05',
  });

export const workbook = (sheets, options) => zipOf(partsOf(sheets, options));
