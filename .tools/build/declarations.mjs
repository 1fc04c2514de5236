// Gathers the declarations that an entry point's exports need, and no others, from what tsc emits for each source file.
import { dirname, resolve } from 'node:path'
import ts from 'typescript'
import { inRoot, read } from './project.mjs'

const isModifier = kind => modifier => modifier.kind === kind
const has = (statement, kind) => statement.modifiers?.some(isModifier(ts.SyntaxKind[kind])) ?? false
const nameOf = statement => (statement.declarationList?.declarations[0] ?? statement).name?.text

/** The identifiers by which a statement refers to other declarations. */
function namesUsedIn(node, names = new Set()) {
  if (ts.isImportTypeNode(node)) throw new Error(`annotate the public declaration that has ${node.getText()}`)
  const isNamed = ts.isExpressionWithTypeArguments(node) || ts.isComputedPropertyName(node)
  const used = node.typeName ?? node.exprName ?? (isNamed ? node.expression : undefined)
  if (used) names.add(used.getText().split('.')[0])
  ts.forEachChild(node, child => void namesUsedIn(child, names))
  return names
}

/** With its doc comment, and with no `export`: each bundle lists its exports at its end. */
function textOf(statement) {
  const comment = statement.jsDoc?.at(-1).getText()
  const code = statement
    .getText()
    .replace(/^export default /, 'declare ')
    .replace(/^export /, '')
  return comment ? `${comment}\n${code}` : code
}

/** An app's own declarations cannot name an interface that is not exported, but tsc writes an alias out for them. */
function asAlias(statement) {
  const { name, typeParameters, heritageClauses, members } = statement
  const parameters = typeParameters ? `<${typeParameters.map(one => one.getText()).join(', ')}>` : ''
  const bases = heritageClauses?.[0].types.map(one => one.getText()) ?? []
  const body = statement.getSourceFile().text.slice(members.pos - 1, statement.end)
  return textOf(statement).replace(
    statement.getText().replace(/^export /, ''),
    () => `type ${name.text}${parameters} = ${[...bases, body].join(' & ')};`,
  )
}

export class Declarations {
  #program
  #modules = new Map()

  /** `npm run typecheck` checks the types, so this does not. */
  constructor() {
    const { options, fileNames } = ts.parseJsonConfigFileContent(JSON.parse(read('tsconfig.json')), ts.sys, inRoot())
    // Bun builds a git dependency inside node_modules, where tsc emits only the files that it is given by name.
    this.#program = ts.createProgram(fileNames, { ...options, noCheck: true, emitDeclarationOnly: true })
  }

  /** By exported name, each declaration that a source file exports. */
  exportsOf(source) {
    return new Map([...this.#module(inRoot(source)).exports].map(([name, find]) => [name, find()]))
  }

  /** `roots` and all that they need, by the names that they are used under. What is `elsewhere` is not followed. */
  neededBy(roots, elsewhere) {
    const needed = new Map([...roots].map(root => [root.name, root]))
    for (const declaration of needed.values()) {
      if (elsewhere.has(declaration)) continue
      for (const name of declaration.uses) {
        const used = declaration.scope.get(name)?.()
        if (!used) continue
        if ((needed.get(name) ?? used) !== used || (used.name !== name && !elsewhere.has(used)))
          throw new Error(`the public declarations of one entry point need two names for ${used.name}, or two of it`)
        needed.set(name, used)
      }
    }
    return [...needed]
  }

  #module(path) {
    if (!this.#modules.has(path)) this.#modules.set(path, this.#read(path))
    return this.#modules.get(path)
  }

  /** A file's names lead to their declarations through functions, so that only the files that are needed are emitted. */
  #read(path) {
    let text
    this.#program.emit(this.#program.getSourceFile(path), (_, emitted) => (text = emitted), undefined, true)
    const file = ts.createSourceFile('x.d.ts', text, ts.ScriptTarget.Latest, true)
    const libraries = file.libReferenceDirectives.map(({ fileName }) => fileName)
    const [scope, exports] = [new Map(), new Map()]
    for (const statement of file.statements) {
      const from = statement.moduleSpecifier?.text
      const other = () => {
        if (!from.startsWith('.')) throw new Error(`a public declaration of ${path} needs the types of ${from}`)
        return this.#module(resolve(dirname(path), from.replace(/\.js$/, '.ts'))).exports
      }
      const link = (names, { name, propertyName = name }) =>
        names.set(name.text, () => (from ? other() : scope).get(propertyName.text)())
      if (ts.isImportDeclaration(statement)) {
        for (const element of statement.importClause?.namedBindings?.elements ?? []) link(scope, element)
      } else if (ts.isExportDeclaration(statement)) {
        if (statement.exportClause) for (const element of statement.exportClause.elements) link(exports, element)
        else for (const [name, find] of other()) exports.set(name, find)
      } else {
        const name = nameOf(statement)
        // Overloads are several statements of one name.
        const all = file.statements.filter(one => nameOf(one) === name)
        let declaration
        const find = () => {
          declaration ??= {
            name,
            isClass: ts.isClassDeclaration(statement),
            scope,
            libraries,
            text: all.map(textOf).join('\n'),
            unexportedText: ts.isInterfaceDeclaration(statement) ? asAlias(statement) : undefined,
            uses: all.flatMap(one => [...namesUsedIn(one)]),
          }
          return declaration
        }
        scope.set(name, find)
        if (has(statement, 'ExportKeyword')) exports.set(has(statement, 'DefaultKeyword') ? 'default' : name, find)
      }
    }
    return { exports }
  }
}
