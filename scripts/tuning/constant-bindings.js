/** @import TS from 'typescript' */
import { ts } from './compiler.js';

const { SyntaxKind: Kind, factory } = ts;

/** The project's own modules, which have no cycles and export nothing that changes. */
const OWN_MODULE = /^(\.|#|@ixp400\/)/;

/** Every name that anything but its declaration may store to, in any scope. @param {TS.SourceFile} file */
function reassignedNames(file) {
  /** @type {Set<string>} */
  const names = new Set();
  /** @param {TS.Node} target */
  const note = (target) => {
    if (ts.isIdentifier(target)) names.add(target.text);
    else if (!ts.isPropertyAccessExpression(target) && !ts.isElementAccessExpression(target)) {
      ts.forEachChild(target, note);
    }
  };
  /** @param {TS.Node} node */
  const walk = (node) => {
    if (ts.isBinaryExpression(node)) {
      const { kind } = node.operatorToken;
      if (kind >= Kind.FirstAssignment && kind <= Kind.LastAssignment) note(node.left);
    } else if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) {
      if (node.operator === Kind.PlusPlusToken || node.operator === Kind.MinusMinusToken) note(node.operand);
    } else if (ts.isForOfStatement(node) || ts.isForInStatement(node)) {
      if (!ts.isVariableDeclarationList(node.initializer)) note(node.initializer);
    }
    ts.forEachChild(node, walk);
  };
  walk(file);
  return names;
}

/** @param {TS.VariableDeclaration} declaration @param {TS.NodeFlags} flags */
function statementOf(declaration, flags) {
  return factory.createVariableStatement(undefined, factory.createVariableDeclarationList([declaration], flags));
}

/** @param {string} name @param {TS.Expression} value */
function constant(name, value) {
  return statementOf(factory.createVariableDeclaration(name, undefined, undefined, value), ts.NodeFlags.Const);
}

/** @param {TS.HasModifiers} node @param {TS.SyntaxKind} kind */
function has(node, kind) {
  return ts.getModifiers(node)?.some((modifier) => modifier.kind === kind) ?? false;
}

/**
 * V8 folds a module's binding into the code only if it is a `const` that is neither exported nor imported. A function
 * declaration is none, and a bundler makes every binding a `var`. So they all become constants, imports are copied into
 * constants, and what is exported is a copy.
 *
 * @type {TS.TransformerFactory<TS.SourceFile>}
 */
export const constantBindings = (context) => (file) => {
  const reassigned = reassignedNames(file);
  /** Imports and functions are hoisted, so as constants they go first. @type {TS.Statement[]} */
  const hoisted = [];
  /** @type {TS.Statement[]} */
  const imports = [];
  /** From the exported name to the local one. @type {Map<string, string>} */
  const exported = new Map();
  /** @type {Set<string>} */
  const changing = new Set();

  /** @param {TS.Node} node @returns {TS.Node} */
  function copyImports(node) {
    if (!ts.isImportSpecifier(node)) return ts.visitEachChild(node, copyImports, context);
    const alias = factory.createIdentifier(`${node.name.text}$imported`);
    hoisted.push(constant(node.name.text, alias));
    return factory.createImportSpecifier(false, node.propertyName ?? node.name, alias);
  }

  /** @param {TS.FunctionDeclaration} node @param {string} name @param {TS.Block} body */
  function hoistFunction(node, name, body) {
    if (has(node, Kind.ExportKeyword)) exported.set(name, name);
    const modifiers = ts.getModifiers(node)?.filter(({ kind }) => kind === Kind.AsyncKeyword);
    const { asteriskToken, parameters } = node;
    const value = factory.createFunctionExpression(modifiers, asteriskToken, name, [], parameters, undefined, body);
    hoisted.push(constant(name, ts.setSourceMapRange(value, node)));
  }

  /** @param {TS.VariableStatement} node */
  function splitVariables(node) {
    const { declarations, flags } = node.declarationList;
    return declarations.map((declaration) => {
      const { name, initializer } = declaration;
      if (!ts.isIdentifier(name)) return statementOf(declaration, flags);
      const isFixed = (flags & ts.NodeFlags.Const) !== 0 || (initializer !== undefined && !reassigned.has(name.text));
      if (!isFixed) changing.add(name.text);
      if (has(node, Kind.ExportKeyword)) exported.set(name.text, name.text);
      return statementOf(declaration, isFixed ? ts.NodeFlags.Const : flags);
    });
  }

  /** @param {TS.Statement} node @returns {TS.Statement[]} */
  function rewrite(node) {
    if (ts.isImportDeclaration(node)) {
      const isOwn = ts.isStringLiteral(node.moduleSpecifier) && OWN_MODULE.test(node.moduleSpecifier.text);
      imports.push(isOwn ? ts.visitEachChild(node, copyImports, context) : node);
    } else if (ts.isExportDeclaration(node) && node.moduleSpecifier) {
      imports.push(node);
    } else if (ts.isExportDeclaration(node) && node.exportClause && ts.isNamedExports(node.exportClause)) {
      for (const { name, propertyName = name } of node.exportClause.elements)
        exported.set(name.text, propertyName.text);
    } else if (ts.isFunctionDeclaration(node) && node.name && node.body) {
      if (reassigned.has(node.name.text) || has(node, Kind.DefaultKeyword)) return [node];
      hoistFunction(node, node.name.text, node.body);
    } else if (ts.isVariableStatement(node)) {
      const hasPattern = node.declarationList.declarations.some(({ name }) => !ts.isIdentifier(name));
      return hasPattern && has(node, Kind.ExportKeyword) ? [node] : splitVariables(node);
    } else {
      return [node];
    }
    return [];
  }

  const body = file.statements.flatMap(rewrite);
  const copies = [...exported].map(([name, local]) => {
    if (changing.has(local)) throw new Error(`${file.fileName} exports ${local}, which changes; export a function`);
    return constant(`${name}$exported`, factory.createIdentifier(local));
  });
  const names = [...exported.keys()].map((name) => factory.createExportSpecifier(false, `${name}$exported`, name));
  const exports = factory.createExportDeclaration(undefined, false, factory.createNamedExports(names));
  return factory.updateSourceFile(file, [...imports, ...hoisted, ...body, ...copies, exports]);
};
