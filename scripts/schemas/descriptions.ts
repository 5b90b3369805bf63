/**
 * What an editor says of each key. A path leaves out lists and the names that users choose, and a key that means the
 * same everywhere stands by itself in `ANYWHERE`.
 */
export type Descriptions = Readonly<Record<string, string>>;

export const ANYWHERE: Descriptions = {
  formatVersion: 'The version of this format.',
  dateOrder: 'How to read a date such as 03/04/2024.',
  decimalMark: 'How to read a number such as 1.000.',
  target: 'The kind of receiving server.',
  timezone: 'The zone of times that name none, such as Asia/Jakarta.',
  locale: 'The tag of the language that is read beside English, such as es. Without one, that is Indonesian.',
};

export const TEMPLATE_KEYS: Descriptions = {
  name: 'Part of every id, so changing it changes them all.',
  recordKey: 'What names a record: an expression, a list of parts, or a list of such lists to try in turn.',
  itemKeys: 'For each repeat, the fields that identify an item. Without them, its position does.',
  skipWhen: 'An expression. A record for which it has a value is void: it is not sent, and run retracts it.',
  notation: 'How the records write dates and numbers.',
  'notation.fields': 'The same for single fields, by their name.',
  ignoredFields: 'Fields that are left out on purpose.',
  assumptions: 'What the Bundles say that no record does, for people to read.',
  resources: 'The resources, in the order of the Bundle.',
  'resources.resourceType': 'An R4 resource type.',
  'resources.fullUrl': 'A stable, readable name such as urn:uuid:patient. The Bundle carries a UUID derived from it.',
  'resources.description': 'A note for people.',
  'resources.keyField':
    'An expression such as [field]. When it is empty the resource is skipped, and references to it vanish.',
  'resources.forEach':
    'A repeat group or a generated list, or a group and a list of each of its items. One resource is made for each item.',
  'resources.patches': 'On Parameters: the reference of the resource on the server that they patch.',
  'resources.mergeWithExistingData':
    'Marks a resource that other records share. run merges it with what the server holds.',
  'resources.joinsRecords': 'On an Observation: records that give it the same id each add their components to it.',
  'resources.checkEachRecord': 'The converter checks this resource, and refuses a record that makes it invalid.',
  'resources.extraLogics': 'Calls of functions. "fhirloom functions" lists them.',
  'resources.extraLogics.type': "The name of a built-in function, or of one of the project's.",
  'resources.extraLogics.input': 'Constants, or expressions: [field], [generated/name], [settings/name], [each/name].',
  'resources.extraLogics.output': 'A name such as [weight] for each output, which [generated/weight] then reads.',
  'resources.requiredFields': 'Path → constant or expression. An empty one refuses the record.',
  'resources.optionalFields': 'Path → constant or expression. An empty one is left out.',
  'resources.references': 'References, such as { "subject": { "reference": "urn:uuid:patient" } }.',
  'resources.dynamicReferences': 'References by path. Several for one list follow each other.',
  'resources.dynamicReferences.key': 'The fullUrl of the resource that is referred to.',
  'resources.dynamicReferences.path': 'The element that holds the reference, such as performer.',
};

export const CONFIG_KEYS: Descriptions = {
  functions: "The module with the project's own functions. It is code, and every command runs it.",
  settings: 'Values that templates read as [settings/name].',
  encoding: 'The encoding of files that are not Unicode, such as windows-1250.',
  dictionaryHeaders: "A dictionary's own header → the column that it stands for.",
  typeNames: "A dictionary's own name for a type → the type.",
  yesNoWords: 'Further answers → yes or no.',

  claude: 'How Claude is asked the open questions.',
  'claude.enabled': 'False keeps everyone in the project from asking, whatever key they have set.',
  'claude.model': 'The model to ask.',
  'claude.effort': 'How hard the model thinks.',
  'claude.timeoutSeconds': 'For one request, its retries included.',
  'claude.maxTurns': 'The most requests in one run of init.',
  'claude.maxTokens': 'The most tokens, in and out, in one run of init.',
  'claude.answerWords': 'Further words that an answer label may hold and still be sent.',

  terminology: 'Where codes are looked up.',
  'terminology.files': "Release files or their folders, relative to the project's folder.",
  'terminology.files.path': "A release file or its folder, relative to the project's folder.",
  'terminology.files.system': 'The code system that it holds: a URL, or a label such as ICD-10.',
  'terminology.files.complete': 'Whether a code that the file lacks is wrong. By default its format tells.',
  'terminology.server': 'The base URL of a FHIR terminology server, without a password.',
  'terminology.systems': 'Code systems to ask the server about, besides the public ones.',
  'terminology.timeoutSeconds': 'For each code.',
  'terminology.concurrency': 'The most requests at once.',
  'terminology.cacheDays': 'How long an answer is kept.',

  delivery: 'How run sends records. Secrets do not belong here.',
  'delivery.server': 'The default of --server.',
  'delivery.log': 'The default of --log.',
  'delivery.timeoutSeconds': 'For one request.',
  'delivery.retries': 'How often a request that may yet succeed is sent again.',
  'delivery.backoffSeconds': 'The pause before the first retry. Each later one is twice as long.',
  'delivery.requestsPerSecond': 'The most requests of each process that sends.',
  'delivery.quotaWaitSeconds': 'How long the server may answer nothing but 429 before the run stops.',
  'delivery.retract': 'With false, what the source no longer gives stays on the server, and every run reports it.',
  'delivery.ids': "Who chooses the ids of new resources, whatever the server's CapabilityStatement says.",
  'delivery.maxEntries': 'The most entries in one transaction.',
  'delivery.stamp': 'With false, resources do not carry the digest by which a run knows its own work without the log.',
  'delivery.readCapabilities': "With false, the server's CapabilityStatement is not read.",
  'delivery.stallSeconds': 'How long a worker may be silent before another takes its batches.',

  sources: "For each name, what generate was given. Paths are relative to the project's folder.",
  'sources.dictionary': 'The data dictionary.',
  'sources.samples': 'The sample records.',
  'sources.template': 'The template.',
  'sources.reference': 'A template whose patient matching, systems and mappers are followed.',
  'sources.defaults': "Decisions that go before the project's and the shipped defaults.md.",
  'sources.fieldMap': "A table that links the records' headers to the dictionary's fields.",
  'sources.ig': 'Packages of definitions: a path, or name#version.',
};
