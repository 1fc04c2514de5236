// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are source code
import assert from 'node:assert/strict'
import { SourceMap } from 'node:module'
import { join } from 'node:path'
import { test } from 'node:test'
import { transformSync } from 'esbuild'
import fc from 'fast-check'
import loader from 'nlogs/loader'
import { folder } from '../support/app.mjs'

const rootContext = folder()
const IMPORT = `import Logger from 'nlogs'\n`
const STAMPED = 'void 0, {"nlogs":"a","package":"shop","role":"main"}'

function load(code, name = 'a.tsx', map = undefined) {
  let result
  const callback = (_error, code, map) => {
    result = { code, map }
  }
  loader.call({ resourcePath: join(rootContext, 'src', name), rootContext, callback }, code, map)
  return result
}

/** In each sample, `«…»` marks the arguments that a stamp must replace. All else must stay. */
function check(samples, name) {
  for (const sample of samples)
    assert.equal(load(sample.replace(/[«»]/g, ''), name).code, sample.replace(/«.*?»/g, STAMPED))
}

const withImport = samples => samples.map(sample => IMPORT + sample)

test('each way to name the own file is stamped, and a name or a class is not', () => {
  const own = ['', 'import.meta', 'import.meta.url', 'import.meta.filename', 'module', '__filename', 'undefined']
  const others = [`'db'`, 'Service', 'this', '...args', 'import.meta.env.NAME', 'modules']
  check(withImport([...own.map(arg => `new Logger(«${arg}»)`), ...others.map(arg => `new Logger(${arg})`)]))
  check(withImport(['new Logger(\n  «import.meta», // why\n)', 'for (const module of names) new Logger(module)']))
  assert.equal(load(`${IMPORT}const a = new Logger;`).code, `${IMPORT}const a = new Logger(${STAMPED});`)
})

test("TypeScript's assertions do not hide the own file", () => {
  const own = [
    'import.meta as any',
    'import.meta!',
    'import.meta.url!',
    'import.meta as unknown as { url: string }',
    'import.meta satisfies ImportMeta',
    '(import.meta as any).url',
    '<any>import.meta',
  ]
  const others = ['name as string', '!module', 'import.meta.url as string + name', 'import.meta.url as string || name']
  const built = arg => load(`${IMPORT}new Logger(${arg})`, 'a.ts').code
  for (const arg of own) assert.equal(built(arg).replace(/ +\)$/, ')'), `${IMPORT}new Logger(${STAMPED})`)
  for (const arg of others) assert.equal(built(arg), `${IMPORT}new Logger(${arg})`)
})

test('the class is followed through imports, requires and aliases', () => {
  check([
    `import { Logger as Log, type LogInfo, TemplateLogger } from "nlogs"; new Log(«»); new TemplateLogger(«»)`,
    `import L, * as all from 'nlogs'; new L(«»); new all.Logger(«»); new all.default(«»); new all['TemplateLogger'](«»)`,
    `import{default as a}from"nlogs";new a(«»)`,
    `export const logger = new Logger(«»)\nimport {\n  Logger, // it's here\n} from 'nlogs'`,
    `import x from 'x'\nimport 'y'\nimport Logger = require('nlogs')\nnew Logger(«module»); new x()`,
    `const a = 1, { Logger: L, TemplateLogger } = require('nlogs')\nnew L(«module»)\nnew TemplateLogger(«»)`,
    'var L = require(`nlogs`).Logger\nmodule.exports = new L(«module»)',
    `new (require('nlogs'))(«module»); new (require('nlogs').Logger)(«»); new (await import('nlogs')).Logger(«»)`,
    `async function f() { const { default: L } = await import('nlogs'); return new L(«») }\nnew L()`,
    `const nlogs_1 = __importDefault(require("nlogs")); new nlogs_1.default(«module»)`,
    `var import_nlogs = __toESM(require("nlogs"), 1); new import_nlogs.Logger(«»)`,
    `var o=t(require("nlogs"));new o.default(«»)`,
    `import * as all from 'nlogs'\nconst { Logger } = all, Log = Logger as typeof Logger\nnew Log(«»)`,
  ])
})

test("other packages' classes, and names that hide the import, are left alone", () => {
  check([
    `import { Logger } from '@nestjs/common'\nimport { Logger as N } from 'nlogs'\nnew Logger(); new N(«»)`,
    `import { Logger } from 'nlogs-extra'\nimport type { Logger as T } from 'nlogs'\nnew Logger()`,
    `// import Logger from 'nlogs'\nimport Logger from './log.js'\nnew Logger()`,
    `const Logger = require('nlogs').memoryOutput, L = wrap(require('nlogs')); new Logger(); new L()`,
    `var a = b, b = a; new a(); 'nlogs'`,
  ])
  check(
    withImport(
      [
        'new other.Logger(); new Logger.Other(); new LoggerFactory()',
        'function f(a, Logger) { return new Logger() }',
        'function f({ a: [Logger] }: Options): Promise<void> { new Logger() }',
        'const f = Logger => new Logger()',
        'const f = async (Logger = Other): Promise<A> => { new Logger() }',
        'class A { constructor(private Logger: Class) { new Logger() } }',
        '{ new Logger(); class Logger {} }',
        `function f() { const { Logger } = require('winston'); new Logger() }`,
        'try {} catch (Logger) { new Logger() }',
        'for (const Logger of all) { new Logger() }',
        'function f(a: Logger, b: Map<string, Logger>, { Logger: c }, d = new Logger(«»)) { new Logger(«») }',
        'if (Logger) { new Logger(«») }',
        'use(Logger, () => new Logger(«»)); all.map(Logger => new Logger(), new Logger(«»))',
      ].map(sample => `${sample}\nexport const last = new Logger(«»)`),
    ),
  )
})

const TEXTS = [
  `'new Logger()'`,
  `"it's \\" new Logger()"`,
  '`new Logger() ${new Logger(«»)} \\${new Logger()} ${`${{ a: "}" }.a}`}`',
  '1 // new Logger() `\n',
  `1 /* ' new Logger() */`,
  `/new Logger()['/"]/g`,
  `a / new Logger(«») / 2`,
  `a++ / new Logger(«») / a! / new Logger(«») / a.in / new Logger(«») / 2`,
  `() => { if (a) /'new Logger()/.test(b); return /"/ }`,
  `<p title="new Logger()\\" a={new Logger(«»)}>Don't // new Logger() <b {...a} />{new Logger(«»)}</p>`,
  `<><List<Item> a='"' />\`{/* new Logger() */}</>`,
  `<T,>(a: T) => new Logger(«»)`,
  `<T extends object>(a: T): Array<T> => [new Logger(«»)]`,
  `a < b && new Logger(«») > c`,
]

test('strings, comments, regular expressions and JSX text are left alone, in any order', () => {
  const program = fc.array(
    fc.tuple(fc.constantFrom(...TEXTS, 'new Logger(«import.meta»)'), fc.constantFrom(';', '\n', ';\r\n')),
  )
  fc.assert(
    fc.property(program, parts => {
      const sample = IMPORT + parts.map(([text, end], n) => `const a${n} = ${text}${end}`).join('')
      transformSync(sample.replace(/[«»]/g, ''), { loader: 'tsx' })
      check([sample])
    }),
    { seed: 12, numRuns: 150 },
  )
  check([`#!/usr/bin/env node\n${IMPORT}const a = <Logger>new Logger(«»), b = '</Logger>'`], 'a.ts')
})

test('a call in a heritage and the commas of a type hide nothing', () => {
  check(
    withImport([
      'class A extends mixin(Logger) { log = new Logger(«») }',
      'class A extends lib.mixin(a)(Logger) { log = new Logger(«») }',
      'let m: Foo<string, Logger, number>\nconst log = new Logger(«»)',
      'const m = new Map<A<b, c>, Logger, d>(), log = new Logger(«»)',
      'function f(m: Foo<string, Logger, number>) { new Logger(«») }',
      'function f() { let a = b < c, Logger, d = e > f; new Logger() }',
    ]),
    'a.ts',
  )
})

test('a variable that may hold another value is left alone, and only that one', () => {
  const REQUIRE = `let Logger = require('nlogs');`
  check([
    `${REQUIRE} if (x) Logger = Other; new Logger()`,
    `${REQUIRE} function make() { return new Logger() } function swap() { Logger = Other }`,
    `${REQUIRE} function f(Logger) { Logger = 1 } a.Logger = b; if (Logger == c) new Logger(«»)`,
    `${IMPORT}function f() { if (a) { var Logger = Other } return new Logger() }`,
    `${IMPORT}function f() { try { for (var Logger of all) {} } finally {} return new Logger() }`,
    `${IMPORT}function f() { if (a) { let Logger; (function () { var Logger })() } return new Logger(«») }`,
    `import Logger from 'nlogs/lite'\nnew Logger(«»)`,
  ])
})

test("Astro's front matter is code, and so is a script block after another or after a byte-order mark", () => {
  check([`---\n${IMPORT}new Logger(«»)\n---\n<p>It's new Logger()</p>\n<script>console.log(1)</script>`], 'a.astro')
  check(
    [
      `<template><p>it's</p></template><script setup>${IMPORT}new Logger(«»)</script>`,
      `\uFEFF<script>${IMPORT}new Logger(«»)</script>\n<script setup>const a = 1</script>`,
    ],
    'a.vue',
  )
})

test('only the scripts of a Vue or Svelte component are code', () => {
  const component = `<!--\n<script>new Logger()</script> -->
<script lang="ts" generics="T extends A<B>">${IMPORT}new Logger(«»)</script>
<p>Don't write new Logger()</p>
<script setup>new Logger(«import.meta»)</script>`
  for (const name of ['a.vue', 'a.svelte']) check([component, `${IMPORT}new Logger(«»)`], name)
})

test('code that is cut short or garbled is left for the bundler to report', () => {
  const pieces = fc.array(
    fc.constantFrom(...'\'"`/\\<>{}()[]$=,.:\n', 'new Logger', 'const ', 'import ', '=>', '${', '<a'),
    { maxLength: 40 },
  )
  const withoutStamps = code => code.replace(/\(?void 0, \{"nlogs".*?\}\)?|[()]/g, '')
  fc.assert(
    fc.property(pieces, parts => {
      const code = IMPORT + parts.join('')
      assert.equal(withoutStamps(load(code).code), withoutStamps(code))
    }),
    { seed: 12, numRuns: 1000 },
  )
})

test("each word maps back to where it was written, also through an earlier loader's map", () => {
  const code = `${IMPORT}const a = new Logger(import.meta), b = new Logger(); use(a, b, '😀', first)\r\n\r\nuse(new Logger(\nmodule), second)`
  const place = (text, word) => {
    const before = text.slice(0, text.indexOf(word)).split('\n')
    return [before.length - 1, before.at(-1).length]
  }
  const earlier = transformSync(code, { minifyWhitespace: true, sourcemap: true })
  for (const result of [load(code), load(earlier.code, 'a.js', earlier.map)]) {
    assert.equal(result.code.split(STAMPED).length, 4)
    for (const word of ['use', 'first', 'second']) {
      const entry = new SourceMap(result.map).findEntry(...place(result.code, word))
      assert.deepEqual([entry.originalLine, entry.originalColumn], place(code, word))
    }
  }
})

test('a second pass changes nothing', () => {
  const { code } = load(`${IMPORT}new Logger(import.meta)`)
  assert.equal(load(code).code, code)
})
