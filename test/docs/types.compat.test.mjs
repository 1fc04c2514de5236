import assert from 'node:assert/strict'
import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { node, ROOT } from '../support/app.mjs'
import { folderWithPackagesOf } from '../support/manual-blocks.mjs'
import { blocksIn, PAGES } from './pages.mjs'

// What the examples take for granted.
const GIVEN = `
  declare const Logger: typeof import('nlogs').Logger, logger: import('nlogs').Logger, socket: import('node:net').Socket
  declare const url: string, userId: string, req: import('express').Request
  declare const queue: any, pool: any, UserService: any, AppModule: any, handle: (...args: any[]) => void, snapshot: () => object`

test("the docs' code type-checks against the package and the real frameworks", async () => {
  const files = Object.fromEntries(
    PAGES.flatMap(page => blocksIn(page, 'js|ts').map((code, n) => [`${page}-${n}.mts`, `${code}\nexport {}`])),
  )
  const cwd = folderWithPackagesOf('nest', { ...files, 'given.d.ts': GIVEN })
  symlinkSync(join(ROOT, 'node_modules/@types'), join(cwd, 'types'), 'junction')
  const flags =
    '--noEmit --strict --noImplicitAny false --skipLibCheck --target es2022 --module nodenext --typeRoots types --types node'
  const { stdout } = await node(
    [join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags.split(' '), 'given.d.ts', ...Object.keys(files)],
    { cwd },
  )
  assert.ok(Object.keys(files).length > 25)
  assert.equal(stdout, '')
})
