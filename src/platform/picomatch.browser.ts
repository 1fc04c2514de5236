// What picomatch.cts gives, for a browser, which has no `require`.
import picomatch from 'picomatch'

export default (): typeof picomatch => picomatch
