import { format, formatWithOptions, inspect, stripVTControlCharacters } from 'node-inspect-extracted';

export { format, inspect };
export default { format, formatWithOptions, inspect, stripVTControlCharacters };
