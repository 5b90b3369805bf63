import { mergeConfig } from 'vitest/config';
import whole from './vitest.config.js';

/** The inner loop: the stages' own tests, without those that start the command or a server, and the long searches. */
export default mergeConfig(whole, {
  test: {
    exclude: [
      'test/{cli,deliver,export,properties,releases}/**',
      'test/report/browser.test.ts',
      'test/tables/{hospital,project,long-tables}.test.ts',
      'test/{examples,manual,index,schemas,decide/claude,decide/privacy,convert/reuse,input/limits}.test.ts',
      'test/fhir/{check/fhirpath*,terminology/releases,terminology/server}.test.ts',
    ],
    isolate: false,
  },
});
