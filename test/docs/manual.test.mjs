import assert from 'node:assert/strict'
import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { test } from 'node:test'
import { cli, folder, node, ROOT, read, records } from '../support/app.mjs'
import { blocksIn, PAGES } from './pages.mjs'

const namesIn = text => [...new Set(text.match(/\bNLOGS_[A-Z_]*[A-Z]\b/g))].sort()

test('.env.example and the settings page list exactly the variables and options that the code has', async () => {
  const slack = Object.fromEntries(['WEBHOOK', 'TOKEN', 'CHANNEL', 'API_URL'].map(name => [`NLOGS_SLACK_${name}`, 'x']))
  const known = (await cli(['explain'], { env: slack })).stdout
    .match(/(?<=^ {2})(?!NODE_ENV)[A-Z_]+(?= )/gm)
    .map(name => `NLOGS_${name}`)
    .sort()
  const rows = read(ROOT, 'docs/settings.md')
    .match(/^\| [`|].*/gm)
    .map(row => row.split('|'))
  assert.deepEqual(namesIn(read(ROOT, '.env.example')), known)
  assert.deepEqual(namesIn(rows.map(cells => cells[1]).join()), known)
  assert.deepEqual(
    rows.flatMap(cells => cells[3].match(/\w+/) ?? []).sort(),
    read(ROOT, 'src/config/options.ts')
      .match(/(?<=^ {2})\w+(?=\?:)/gm)
      .sort(),
  )
})

test('every setting shown in the docs is valid', async () => {
  const cwd = folder({ '.env': read(ROOT, '.env.example').replace(/^# (?=[A-Z_]+=)/gm, '') })
  assert.equal((await node(['--env-file=.env', join(ROOT, 'dist/cli.js'), 'explain'], { cwd })).stderr, '')
  for (const line of PAGES.flatMap(page => blocksIn(page, 'sh')).flatMap(
    block => block.match(/^.*NLOGS_\w+=.*/gm) ?? [],
  )) {
    const env = Object.fromEntries(
      [...line.matchAll(/(NLOGS_\w+)=('[^']*'|\S+)/g)].map(([, name, value]) => [name, value]),
    )
    assert.equal((await cli(['explain'], { env })).stderr, '', line)
  }
})

test('every link in the docs leads somewhere', () => {
  for (const page of PAGES) {
    for (const [, path, anchor] of read(ROOT, page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)) {
      const target = path ? join(ROOT, dirname(page), path) : join(ROOT, page)
      assert.ok(existsSync(target), `${page}: ${path}`)
      const headings = () =>
        read(target)
          .match(/(?<=^#+ ).*/gm)
          .map(title =>
            title
              .toLowerCase()
              .replace(/[^\w -]/g, '')
              .replaceAll(' ', '-'),
          )
      assert.ok(!anchor || headings().includes(anchor), `${page}: ${path}#${anchor}`)
    }
  }
})

test('the example service runs, and obeys the environment', async () => {
  const levelsUnder = async env => {
    const { stdout } = await node([join(ROOT, 'docs/examples/shop.mjs')], {
      env: { NLOGS_OUTPUT: 'stdout?json=nlogs', ...env },
    })
    return [...new Set(records(stdout).map(({ meta }) => meta.level))].sort()
  }
  assert.deepEqual(await levelsUnder({}), ['debug', 'error', 'info', 'warn'])
  assert.deepEqual(await levelsUnder({ NLOGS_LEVEL: 'warn' }), ['error', 'warn'])
})
