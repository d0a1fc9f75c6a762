import type TypeScript from "typescript";

/**
 * Rewrites `{ tz }` as `{ tz: tz }`. tslab does not look up a variable of an earlier cell in the short
 * form: it fails, or quietly takes a global of the same name.
 */
export function expandShorthand(ts: typeof TypeScript, code: string): string {
  const names: TypeScript.Identifier[] = [];
  const visit = (node: TypeScript.Node): void => {
    if (ts.isShorthandPropertyAssignment(node)) names.push(node.name);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile("cell.ts", code, ts.ScriptTarget.Latest));
  return names.reduceRight((text, { end, text: name }) => `${text.slice(0, end)}: ${name}${text.slice(end)}`, code);
}
