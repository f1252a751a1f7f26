targetScope = 'subscription'

@description('Required. Names the resource group, and makes the other names unique.')
@minLength(1)
@maxLength(64)
param environmentName string

@description('Required. A region that has Flex Consumption.')
@minLength(1)
param location string

@description('Optional. The resource ID of a Cosmos DB account, or "other" for any other Cassandra. Empty creates an account with the tables of tables.json.')
param existingDatabase string = ''

@description('Optional. Reaches storage, the vault and a new account only through private endpoints.')
param privateNetworking bool = false

@description('Optional. The addresses of the private network: a /24 or larger.')
param networkPrefix string = '10.60.0.0/24'

@description('Optional. The client ID of an Entra ID app registration. Callers must then sign in.')
param entraClientId string = ''

@description('Optional. Where alerts are sent.')
param alertEmail string = ''

@description('Optional. The major version of Node.')
param nodeVersion string = '22'

@description('Optional. 2048 MB comes with one core, 4096 MB with two.')
@allowed([2048, 4096])
param instanceMemoryMb int = 2048

@description('Optional. The cap on instances.')
@minValue(1)
@maxValue(1000)
param maximumInstances int = 10

@description('Optional. Instances kept warm for HTTP, and billed while idle.')
@minValue(0)
param alwaysReadyInstances int = 0

@description('Optional. Refuses all writes. "auto" does so on an existing database.')
@allowed(['auto', 'true', 'false'])
param readOnly string = 'auto'

@description('Optional. The only keyspaces that the app may reach, separated by commas.')
param keyspaces string = ''

@description('Optional. A ceiling on the rate for each table; 0 sets none.')
@minValue(0)
param maxRuPerSecond int = 0

@description('Optional. A ceiling on the total of an inline request; 0 sets none.')
@minValue(0)
param maxRu int = 0

@description('Optional. Holds jobs at their checkpoints.')
param pauseJobs bool = false

@description('Optional. How long jobs and their results rest in storage.')
@minValue(1)
param jobRetentionDays int = 7

@description('Optional. How long the runs of reports rest in storage.')
@minValue(1)
param reportRetentionDays int = 90

@description('Optional. Names of webhooks, separated by commas. The address of each is the vault\'s secret webhook-<name>.')
param webhooks string = ''

// Every name is made here: what-if skips a module whose names come from another one's outputs.
var suffix = uniqueString(subscription().id, environmentName, location)
var names = {
  app: 'ringside-${suffix}'
  cosmos: 'cosmos-${suffix}'
  identity: 'id-${suffix}'
  insights: 'appi-${suffix}'
  network: 'vnet-${suffix}'
  plan: 'plan-${suffix}'
  storage: 'st${suffix}'
  vault: 'kv-${suffix}'
  workspace: 'log-${suffix}'
}
var tags = { 'azd-env-name': environmentName }
var packageContainer = 'deployments'

var createsDatabase = empty(existingDatabase)
var isCosmos = existingDatabase != 'other'
var isReadOnly = readOnly == 'auto' ? !createsDatabase : readOnly == 'true'
var cosmosAccountId = createsDatabase
  ? resourceId(subscription().subscriptionId, group.name, 'Microsoft.DocumentDB/databaseAccounts', names.cosmos)
  : existingDatabase

resource group 'Microsoft.Resources/resourceGroups@2024-03-01' = {
  name: 'rg-${environmentName}'
  location: location
  tags: tags
}

module monitoring 'modules/monitoring.bicep' = {
  scope: group
  name: 'monitoring'
  params: { names: names, location: location, tags: tags }
}

module storage 'modules/storage.bicep' = {
  scope: group
  name: 'storage'
  params: {
    names: names
    location: location
    tags: tags
    isPrivate: privateNetworking
    packageContainer: packageContainer
  }
}

module vault 'modules/vault.bicep' = {
  scope: group
  name: 'vault'
  params: { names: names, location: location, tags: tags, isPrivate: privateNetworking }
}

module cosmos 'modules/cosmos.bicep' = if (createsDatabase) {
  scope: group
  name: 'cosmos'
  params: {
    names: names
    location: location
    tags: tags
    isPrivate: privateNetworking
    keyspaces: loadJsonContent('tables.json').keyspaces
  }
}

module identity 'modules/identity.bicep' = {
  scope: group
  name: 'identity'
  params: { names: names, location: location, tags: tags }
  dependsOn: [monitoring, storage, vault]
}

module network 'modules/network.bicep' = if (privateNetworking) {
  scope: group
  name: 'network'
  params: {
    names: names
    location: location
    tags: tags
    prefix: networkPrefix
    includesCosmos: createsDatabase
  }
  dependsOn: [cosmos, storage, vault]
}

module app 'modules/app.bicep' = {
  scope: group
  name: 'app'
  params: {
    names: names
    location: location
    tags: tags
    isPrivate: privateNetworking
    packageContainer: packageContainer
    entraClientId: entraClientId
    nodeVersion: nodeVersion
    instanceMemoryMb: instanceMemoryMb
    maximumInstances: maximumInstances
    alwaysReadyInstances: alwaysReadyInstances
  }
  dependsOn: [identity, network]
}

module connection 'modules/connection.bicep' = if (isCosmos) {
  scope: group
  name: 'connection'
  params: { names: names, cosmosAccountId: cosmosAccountId }
  dependsOn: [app, cosmos]
}

module settings 'modules/app-settings.bicep' = {
  scope: group
  name: 'app-settings'
  params: {
    names: names
    webhooks: webhooks
    behaviour: {
      RINGSIDE_READ_ONLY: string(isReadOnly)
      RINGSIDE_KEYSPACES: keyspaces
      RINGSIDE_MAX_RU_PER_SECOND: maxRuPerSecond > 0 ? string(maxRuPerSecond) : ''
      RINGSIDE_MAX_RU: maxRu > 0 ? string(maxRu) : ''
      RINGSIDE_PAUSE_JOBS: string(pauseJobs)
      RINGSIDE_JOB_RETENTION_DAYS: string(jobRetentionDays)
      RINGSIDE_REPORT_RETENTION_DAYS: string(reportRetentionDays)
      RINGSIDE_SAMPLE_REPORTS: string(createsDatabase)
      RINGSIDE_ENTRA_SIGN_IN: string(!empty(entraClientId))
    }
  }
  // The settings come last, since `connection` takes them as the sign of a finished deployment.
  dependsOn: [app, connection]
}

module alerts 'modules/alerts.bicep' = {
  scope: group
  name: 'alerts'
  params: {
    names: names
    location: location
    tags: tags
    email: alertEmail
    // A metric alert watches only resources of its own subscription.
    cosmosAccountId: startsWith(cosmosAccountId, subscription().id) ? cosmosAccountId : ''
  }
  dependsOn: [cosmos, monitoring]
}

output AZURE_RESOURCE_GROUP string = group.name
output AZURE_FUNCTION_APP_NAME string = names.app
output AZURE_KEY_VAULT_ID string = vault.outputs.id
output AZURE_COSMOS_ACCOUNT_NAME string = isCosmos ? last(split(cosmosAccountId, '/')) : ''
output APP_URL string = app.outputs.url
// The full smoke test makes a table, which a pipeline should not do in a database that is not ours.
output APP_SMOKE_READ_ONLY bool = isReadOnly || !createsDatabase || !empty(keyspaces)
