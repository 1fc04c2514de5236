// One file of declarations for each entry point, as ESM and as CommonJS. Every platform has Node's, by the `types`
// condition of package.json, as all export the same names.
import { Declarations } from './declarations.mjs'
import { subpathsIn, write } from './project.mjs'

const LIBRARY = { name: 'index', source: 'src/entry/node.ts' }
const ENTRIES = [LIBRARY, { name: 'lite', source: 'src/entry/lite.ts' }, ...subpathsIn('esm')]

const renamed = (name, to) => (name === to ? name : `${name} as ${to}`)

/** What the library exports is imported from it, as a second copy of a class would be another type. */
function bodyOf(needed, exported, library) {
  const own = needed.map(([, declaration]) => declaration).filter(declaration => !library.has(declaration))
  const imported = needed.filter(([, one]) => library.has(one)).map(([usedAs, { name }]) => renamed(name, usedAs))
  return [
    ...new Set(own.flatMap(({ libraries }) => libraries.map(name => `/// <reference lib="${name}" />`))),
    ...(imported.length > 0 ? [`import type { ${imported.join(', ')} } from './index.js';`] : []),
    ...own.map(one => (exported.includes(one) ? one.text : (one.unexportedText ?? one.text))),
  ]
}

/** In CommonJS the default export is the module's value, and has the others as its members. */
function asValue({ name, isClass }, list) {
  // The members go on a subclass, so that they do not clash with the statics of the app's own subclasses.
  const value = isClass ? 'nlogs' : name
  return [
    ...(isClass ? [`declare class nlogs extends ${name} {}`] : []),
    `declare namespace ${value} {\n    ${list}\n}`,
    `export = ${value};`,
  ]
}

export async function buildTypes() {
  const declarations = new Declarations()
  const published = new Set(declarations.exportsOf(LIBRARY.source).values())
  for (const entry of ENTRIES) {
    const exports = declarations.exportsOf(entry.source)
    const library = entry === LIBRARY ? new Set() : published
    const body = bodyOf(declarations.neededBy(exports.values(), library), [...exports.values()], library)
    const list = `export { ${[...exports].map(([exported, { name }]) => renamed(name, exported)).join(', ')} };`
    write(`dist/esm/${entry.name}.d.ts`, ...body, list)
    const value = exports.get('default')
    write(`dist/cjs/${entry.name}.d.ts`, ...body, ...(value ? asValue(value, list) : [list]))
  }
}
