// Loading picomatch would be a fifth of nlogs' start-up, and only a rule with a wildcard needs it. This file is
// CommonJS because `require` is the one synchronous, lazy load that bundlers can follow.
export = (): typeof import('picomatch') => require('picomatch')
