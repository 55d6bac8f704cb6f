/** @import TS from 'typescript' */
import { ts } from './compiler.js';

const { SyntaxKind: Kind, factory } = ts;

const HIDE = 'hideField$';

/** `(object, key, value) => Object.defineProperty(object, key, { value, writable: true, enumerable: false })` */
function declareHide() {
  const [object, key, value] = ['object', 'key', 'value'].map((name) => factory.createIdentifier(name));
  const descriptor = factory.createObjectLiteralExpression([
    factory.createShorthandPropertyAssignment(value),
    factory.createPropertyAssignment('writable', factory.createTrue()),
    factory.createPropertyAssignment('enumerable', factory.createFalse()),
  ]);
  const define = factory.createPropertyAccessExpression(factory.createIdentifier('Object'), 'defineProperty');
  const parameters = [object, key, value].map((name) => factory.createParameterDeclaration(undefined, undefined, name));
  const body = factory.createBlock([
    factory.createReturnStatement(factory.createCallExpression(define, undefined, [object, key, descriptor])),
  ]);
  return factory.createFunctionDeclaration(undefined, undefined, HIDE, undefined, parameters, undefined, body);
}

/**
 * The assignments of a statement such as `this.a = 1, this.b = 2`, each with its field's name.
 *
 * @param {TS.Node} node @returns {[string, TS.Node][]}
 */
function fieldsSetBy(node) {
  if (ts.isExpressionStatement(node)) return fieldsSetBy(node.expression);
  if (!ts.isBinaryExpression(node)) return [];
  const { left, operatorToken, right } = node;
  if (operatorToken.kind === Kind.CommaToken) return [...fieldsSetBy(left), ...fieldsSetBy(right)];
  const isField = ts.isPropertyAccessExpression(left) && left.expression.kind === Kind.ThisKeyword;
  return isField && operatorToken.kind === Kind.EqualsToken ? [[left.name.text, node]] : [];
}

/**
 * A bare field declaration stores `undefined` first, after which V8 checks the field's type on every read. So it is left
 * out where the constructor sets the field anyway. A `#private` field cannot do without its declaration, and becomes a
 * property that is not enumerable, which `console.log`, JSON and comparisons pass over as before. Private methods go
 * onto the prototype, which spares each call a check of the brand. A suffix for each class keeps the names apart.
 *
 * @type {TS.TransformerFactory<TS.SourceFile>}
 */
export const typedMembers = (context) => (file) => {
  /** The first assignments of the private fields that become properties. @type {Set<TS.Node>} */
  const hiding = new Set();

  /** @param {TS.ClassLikeDeclaration} node @param {ReadonlyMap<string, string>} outer @param {string} owner */
  function visitClass(node, outer, owner) {
    const assignments = node.members.find(ts.isConstructorDeclaration)?.body?.statements.flatMap(fieldsSetBy) ?? [];
    const firstAssignments = new Map(assignments.toReversed());
    const renames = new Map(outer);
    /** @type {Set<TS.Node>} */
    const dropped = new Set();
    for (const member of node.members) {
      const { name } = member;
      if (!name || !ts.isMemberName(name)) continue;
      const isField = ts.isPropertyDeclaration(member);
      const isBare = isField && !member.initializer && !member.modifiers?.length;
      const assignment = isBare ? firstAssignments.get(name.text) : undefined;
      if (assignment) dropped.add(member);
      if (!ts.isPrivateIdentifier(name)) continue;
      if (assignment) hiding.add(assignment);
      if (assignment || !isField) renames.set(name.text, `${name.text.slice(1)}$${owner}`);
      else renames.delete(name.text);
    }
    return ts.visitEachChild(node, (child) => (dropped.has(child) ? undefined : visit(child, renames)), context);
  }

  /** @param {TS.Node} node @param {ReadonlyMap<string, string>} renames @param {string} [variable] @returns {TS.Node} */
  function visit(node, renames, variable) {
    if (ts.isClassLike(node)) return visitClass(node, renames, variable ?? node.name?.text ?? String(node.pos));
    if (ts.isPrivateIdentifier(node)) {
      const name = renames.get(node.text);
      return name ? ts.setSourceMapRange(factory.createIdentifier(name), node) : node;
    }
    const declared = ts.isVariableDeclaration(node) && ts.isIdentifier(node.name) ? node.name.text : undefined;
    const result = ts.visitEachChild(node, (child) => visit(child, renames, declared), context);
    if (!ts.isBinaryExpression(node) || !ts.isBinaryExpression(result)) return result;

    const { left, operatorToken, right } = result;
    if (ts.isPrivateIdentifier(node.left) && ts.isIdentifier(left)) {
      return factory.updateBinaryExpression(result, factory.createStringLiteral(left.text), operatorToken, right);
    }
    if (!hiding.has(node) || !ts.isPropertyAccessExpression(left)) return result;
    const args = [factory.createThis(), factory.createStringLiteral(left.name.text), right];
    const hidden = factory.createCallExpression(factory.createIdentifier(HIDE), undefined, args);
    // This assignment never runs. V8 counts those that it sees to decide how many fields to keep within the object.
    return factory.createLogicalOr(hidden, factory.createAssignment(left, factory.createNull()));
  }

  const result = ts.visitEachChild(file, (child) => visit(child, new Map()), context);
  return hiding.size === 0 ? result : factory.updateSourceFile(result, [...result.statements, declareHide()]);
};
