import { packageBuild } from '../../tooling/package-build.ts';

export default packageBuild();
