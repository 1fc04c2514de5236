import assert from 'node:assert/strict'
import { existsSync } from 'node:fs'
import { chromium } from 'playwright-core'
import { until } from '../support/app.mjs'

export async function newPage(t) {
  const executablePath = [process.env.CHROMIUM, '/usr/bin/chromium', '/usr/bin/chromium-browser'].find(
    path => path && existsSync(path),
  )
  const browser = await chromium.launch({
    executablePath,
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  })
  t.after(() => browser.close())
  return browser.newPage()
}

/** Opens a page, and waits for a line in its console. Gives all messages up to then. */
export async function consoleOf(t, url, pattern) {
  const page = await newPage(t)
  const printed = []
  const errors = []
  page.on('console', message => printed.push(message)).on('pageerror', error => errors.push(error.stack))
  await page.goto(url)
  await until(() => printed.some(message => pattern.test(message.text()))).catch(() =>
    assert.fail([...printed.map(message => message.text()), ...errors].join('\n')),
  )
  return printed
}
