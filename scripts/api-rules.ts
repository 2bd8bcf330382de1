import ts from "typescript";

type Documented = ts.Node & { readonly jsDoc?: readonly ts.JSDoc[] };

/**
 * What is wrong with an entry point's joined declarations: an exported name, or a method, property
 * or accessor that users can reach, that has no doc comment; and a class that is not exported.
 */
export function apiFaults(declarations: string): string[] {
  const { statements } = ts.createSourceFile(
    "api.d.ts",
    declarations,
    ts.ScriptTarget.Latest,
    true,
  );
  const listed = statements.flatMap(namesExportedBy);
  const documented = new Map<string, boolean>();
  const note = (name: string, node: Documented): void => {
    // One comment serves a set of overloads, or a getter and its setter.
    documented.set(name, documented.get(name) || node.jsDoc !== undefined);
  };
  const leaks: string[] = [];
  for (const statement of statements) {
    const name = nameOf(statement);
    if (!name) continue;
    if (listed.includes(name) || has(statement, ts.SyntaxKind.ExportKeyword)) {
      note(name, statement);
    } else if (ts.isClassDeclaration(statement)) {
      leaks.push(`the internal class ${name} is exposed`);
      continue;
    }
    // An interface that is not exported is here because an export leads to it, as an alias does.
    if (!ts.isClassDeclaration(statement) && !ts.isInterfaceDeclaration(statement)) continue;
    for (const member of statement.members) {
      if (!member.name || ts.isPrivateIdentifier(member.name)) continue;
      if (has(member, ts.SyntaxKind.PrivateKeyword)) continue;
      note(`${name}.${member.name.getText()}`, member);
    }
  }
  const bare = [...documented].filter(([, has]) => !has);
  return [...leaks, ...bare.map(([name]) => `${name} has no doc comment`)];
}

function has(node: ts.Node, modifier: ts.SyntaxKind): boolean {
  return ts.canHaveModifiers(node) && !!ts.getModifiers(node)?.some((it) => it.kind === modifier);
}

function nameOf(statement: ts.Statement): string | undefined {
  const declaration = ts.isVariableStatement(statement)
    ? statement.declarationList.declarations[0]
    : (statement as ts.DeclarationStatement);
  return declaration?.name?.getText();
}

function namesExportedBy(statement: ts.Statement): string[] {
  if (ts.isExportAssignment(statement)) return [statement.expression.getText()];
  const clause = ts.isExportDeclaration(statement) ? statement.exportClause : undefined;
  if (!clause || !ts.isNamedExports(clause)) return [];
  return clause.elements.map((element) => (element.propertyName ?? element.name).text);
}
