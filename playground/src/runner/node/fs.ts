import { createFsFromVolume, Volume } from 'memfs';
import process from './process.js';

export const WORKING_FOLDER = process.cwd();
export const volume = new Volume();
volume.mkdirSync(WORKING_FOLDER);
volume.mkdirSync('/tmp');

export default createFsFromVolume(volume);
