/** @import TS from 'typescript' */
import { ts } from './compiler.js';

const { SyntaxKind: Kind, factory } = ts;

/** @type {Partial<Record<TS.SyntaxKind, (left: number, right: number) => number>>} */
const OPERATORS = {
  [Kind.PlusToken]: (left, right) => left + right,
  [Kind.MinusToken]: (left, right) => left - right,
  [Kind.AsteriskToken]: (left, right) => left * right,
  [Kind.SlashToken]: (left, right) => left / right,
  [Kind.LessThanLessThanToken]: (left, right) => left << right,
  [Kind.GreaterThanGreaterThanToken]: (left, right) => left >> right,
  [Kind.AmpersandToken]: (left, right) => left & right,
  [Kind.BarToken]: (left, right) => left | right,
};

/**
 * Puts the values of a package's own named integers in the place of their names, as a bundler does. V8 decides what to
 * inline by the size of its bytecode, and there a name takes three times the room of a number.
 *
 * @param {TS.TypeChecker} checker
 * @returns {TS.TransformerFactory<TS.SourceFile>} A transformer of TypeScript.
 */
export function inlineNumbers(checker) {
  /** @param {TS.Symbol | undefined} symbol @returns {number | undefined} */
  function valueOfSymbol(symbol) {
    const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    const declaration = target?.valueDeclaration;
    // Another package's number may differ in the version that is installed.
    if (!declaration || declaration.getSourceFile().isDeclarationFile) return undefined;
    const isConstant = ts.isVariableDeclaration(declaration)
      ? (ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Const) !== 0
      : ts.isPropertyAssignment(declaration) &&
        ts.isAsExpression(declaration.parent.parent) &&
        ts.isConstTypeReference(declaration.parent.parent.type);
    return isConstant && ts.hasOnlyExpressionInitializer(declaration) && declaration.initializer
      ? valueOf(declaration.initializer)
      : undefined;
  }

  /** Whether that is the name of an object literal itself, and not of something that only has its type. */
  function namesLiteral(/** @type {TS.Node} */ node) {
    const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
    const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    const declaration = target?.valueDeclaration;
    if (!declaration || !ts.isVariableDeclaration(declaration) || !declaration.initializer) return false;
    return (declaration.parent.flags & ts.NodeFlags.Const) !== 0 && ts.isAsExpression(declaration.initializer);
  }

  /** @param {TS.Node} node @returns {number | undefined} */
  function valueOf(node) {
    if (ts.isNumericLiteral(node)) return Number(node.text);
    if (ts.isParenthesizedExpression(node)) return valueOf(node.expression);
    if (ts.isIdentifier(node)) return valueOfSymbol(checker.getSymbolAtLocation(node));
    if (ts.isPropertyAccessExpression(node)) return namesLiteral(node.expression) ? valueOf(node.name) : undefined;
    if (ts.isPrefixUnaryExpression(node)) {
      const operand = valueOf(node.operand);
      if (operand === undefined) return undefined;
      return node.operator === Kind.MinusToken ? -operand : node.operator === Kind.TildeToken ? ~operand : undefined;
    }
    if (!ts.isBinaryExpression(node)) return undefined;
    const left = valueOf(node.left);
    const right = left === undefined ? undefined : valueOf(node.right);
    return left === undefined || right === undefined ? undefined : OPERATORS[node.operatorToken.kind]?.(left, right);
  }

  return (context) => {
    /** @param {TS.Node} node @returns {TS.Node} */
    const visit = (node) => {
      if (ts.isTypeNode(node) || ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node;
      const { parent } = node;
      const isName =
        ('name' in parent && parent.name === node) || ('propertyName' in parent && parent.propertyName === node);
      const value = isName || ts.isNumericLiteral(node) ? undefined : valueOf(node);
      if (value === undefined || !Object.is(value, value | 0)) return ts.visitEachChild(node, visit, context);
      const size = factory.createNumericLiteral(Math.abs(value));
      const literal = value < 0 ? factory.createPrefixUnaryExpression(Kind.MinusToken, size) : size;
      return ts.setSourceMapRange(value < 0 ? factory.createParenthesizedExpression(literal) : literal, node);
    };
    return (file) => ts.visitEachChild(file, visit, context);
  };
}
