import ts from 'typescript';
import type { Problem } from './questions.js';

function holdsValues(node: ts.Node): boolean {
  if (ts.isModuleDeclaration(node)) {
    const declared = node.modifiers?.some(({ kind }) => kind === ts.SyntaxKind.DeclareKeyword) ?? false;
    return !declared && node.body !== undefined && holdsValues(node.body);
  }
  if (ts.isModuleBlock(node)) return node.statements.some(holdsValues);
  return !ts.isInterfaceDeclaration(node) && !ts.isTypeAliasDeclaration(node);
}

/** Valid TypeScript that the runner, which takes types out and compiles little else, cannot run. */
export function unsupportedSyntax(file: ts.SourceFile): Problem[] {
  const problems: Problem[] = [];
  const refuse = (node: ts.Node, message: string): void =>
    void problems.push({ from: node.getStart(file), to: node.getEnd(), message });
  const visit = (node: ts.Node): void => {
    if (ts.isModuleDeclaration(node)) {
      if (holdsValues(node)) refuse(node.name, 'The playground leaves out all that a namespace holds. Use an object.');
    } else if (ts.isDecorator(node)) refuse(node, 'The playground cannot run a decorator.');
    else node.forEachChild(visit);
  };
  visit(file);
  return problems;
}
