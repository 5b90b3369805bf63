/** Published examples. An error that is not listed here with its cause is a fault of the checker. */
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { groupBy } from '../../../src/collections.js';
import { type Finding, isError } from '../../../src/finding.js';
import { unpackAustralia } from '../australia.js';
import { fhirloom, type Measurement, type Suite } from '../suite.js';

/** `in` is tested on the file's name and `says` on the message. `errors` is how many there are. */
interface Cause {
  cause: string;
  in: RegExp;
  says: RegExp;
  errors: number;
}

const R4 = join(import.meta.dirname, '../../../node_modules/hl7.fhir.r4.examples');

/** Conformance, terminology, testing and knowledge resources, and the Bundles that hold the specification itself. */
const NOT_CLINICAL = [
  /^(\w+Definition|SearchParameter|CapabilityStatement|ImplementationGuide|StructureMap|ExampleScenario|ig)-/,
  /^(ValueSet|CodeSystem|ConceptMap|NamingSystem|TerminologyCapabilities|Test\w+|Library|Measure|Questionnaire)-/,
  /^Bundle-(conceptmaps|dataelements|extensions|externals|profiles-others|registry|resources|searchParams)\./,
  /^Bundle-(terminologies|types|(v[23]-)?valuesets|valueset-expansions)\./,
];

const IN_R4: Cause[] = [
  {
    cause: 'A unit is not UCUM',
    in: /^(Bundle-father|Claim|Medication|Vision)/,
    says: /^UCUM code (tbl|TAB|drop|mEq|mcg|ea|ml\/hr|month) /,
    errors: 24,
  },
  {
    cause: 'A drug form is not in capitals, as its code system has it',
    in: /^Medication/,
    says: /orderableDrugForm code (Tab|tab|patch|Vial) /,
    errors: 15,
  },
  {
    cause: 'An ICD-10 code is made up, or is of ICD-10-CM',
    in: /^(ChargeItem|Claim)-/,
    says: /^ICD-10 code (12345[67]|M47\.816) /,
    errors: 3,
  },
  {
    cause: 'A SNOMED CT code is mistyped, or is an old SNOMED RT one',
    in: /^(ImagingStudy|MedicationDispense|NutritionOrder)-/,
    says: /^SNOMED CT code (T-15460|415818005|6547210000124112) /,
    errors: 4,
  },
  {
    cause: "A fullUrl names another id than the resource's",
    in: /^Bundle-(lri-example|10bb101f|3a0707d3)/,
    says: /^The fullUrl ends in/,
    errors: 18,
  },
  { cause: 'An entry has no fullUrl', in: /^Bundle-bundle-search-warning/, says: /needs a fullUrl/, errors: 1 },
  {
    cause: 'A canonical URL is relative',
    in: /^(MeasureReport|Procedure|RequestGroup|QuestionnaireResponse)-/,
    says: /^The canonical URL/,
    errors: 7,
  },
  {
    cause: 'A reference points to a type that the element does not allow',
    in: /^(DeviceMetric-example|DeviceUseStatement-example|MedicationRequest-medrx0301|Observation-clinical-gender)/,
    says: /^This must refer to/,
    errors: 4,
  },
  { cause: 'A body temperature has no time', in: /^Observation-f202/, says: /effective\[x\] is required/, errors: 1 },
  { cause: 'An attachment has the hash of other data', in: /^DiagnosticReport-example-pgx/, says: /SHA-1/, errors: 1 },
  {
    cause: 'An extension calls its part "url" by the name "uri"',
    in: /^Bundle-hla-1/,
    says: /has no part "uri"/,
    errors: 1,
  },
  { cause: 'A narrative shows an image that is not there', in: /^Media-sound/, says: /leads nowhere/, errors: 1 },
  {
    cause: 'An identifier that must be a URI is a bare OID',
    in: /^Organization-2\.16/,
    says: /absolute URI/,
    errors: 1,
  },
];

const IN_PACKAGES: Cause[] = [
  { cause: 'An answer has only an id (ele-1)', in: /^QuestionnaireResponse-healthcheck/, says: /ele-1/, errors: 11 },
];

const IN_INSTANCES: Cause[] = [
  {
    cause: "The identifier type ABN, HAE or HSPO is not in AU Base 6.0.0's code system",
    in: /./,
    says: /v2-0203 code (ABN|HAE|HSPO) /,
    errors: 94,
  },
];

function measure(label: string, folder: string, args: string[], causes: Cause[]): Measurement {
  const report: { findings: Finding[]; resources: number; invalid: number; unchecked: number } = JSON.parse(
    fhirloom(folder, ['check', ...args, '--json']).stdout,
  );
  const byCause = groupBy(report.findings.filter(isError), ({ file = '', message }) =>
    causes.find((cause) => cause.in.test(basename(file)) && cause.says.test(message)),
  );
  const unexplained = byCause.get(undefined) ?? [];
  const found = (cause: Cause): number => byCause.get(cause)?.length ?? 0;
  const { resources, invalid, unchecked } = report;
  return {
    claim: `${label}: ${resources - invalid} of ${resources} have no error, ${unexplained.length} errors are unexplained, ${unchecked} things are unchecked`,
    faults: [
      ...unexplained.map(({ file = '', row = '', path, message }) => `${basename(file)} ${row} ${path}: ${message}`),
      ...causes.flatMap((cause) => (found(cause) === cause.errors ? [] : `Expected ${cause.errors}: ${cause.cause}`)),
    ],
    notes: causes.map((cause) => `${found(cause)}: ${cause.cause}`),
  };
}

export const suite: Suite = async ({ data, scratch }) => {
  const clinical = readdirSync(R4).filter(
    (name) => /^\w+-.*\.json$/.test(name) && !NOT_CLINICAL.some((kind) => kind.test(name)),
  );
  const { packages, examples } = unpackAustralia(data, scratch);
  return [
    measure("R4's clinical examples", R4, clinical, IN_R4),
    measure('The examples of the Australian packages', scratch, [...examples, ...packages], IN_PACKAGES),
    measure('The Australian test data', scratch, [join(data, 'au', 'instances.ndjson'), ...packages], IN_INSTANCES),
  ];
};
