import { execFileSync } from 'node:child_process'
import { createServer } from 'node:https'
import { join } from 'node:path'
import { folder, read } from './app.mjs'

/** A self-signed certificate for 127.0.0.1, and a maker of servers that use it. */
export function certificate() {
  const cwd = folder()
  const args =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key.pem -out cert.pem -subj /CN=test -addext subjectAltName=IP:127.0.0.1'
  execFileSync('openssl', args.split(' '), { cwd, stdio: 'ignore' })
  const [key, cert] = [read(cwd, 'key.pem'), read(cwd, 'cert.pem')]
  return { cert, path: join(cwd, 'cert.pem'), create: handler => createServer({ key, cert }, handler) }
}
