export { compileFunction } from 'node:vm';
