param names object
param cosmosAccountId string
param isFirstDeployment bool

var account = last(split(cosmosAccountId, '/'))
var host = '${account}.cassandra.cosmos.azure.com'

resource vault 'Microsoft.KeyVault/vaults@2023-07-01' existing = {
  name: names.vault
}

resource secret 'Microsoft.KeyVault/vaults/secrets@2023-07-01' = if (isFirstDeployment) {
  parent: vault
  name: 'cassandra-connection'
  properties: {
    value: 'HostName=${host};Username=${account};Password=${listKeys(cosmosAccountId, '2024-05-15').primaryMasterKey};Port=10350'
  }
}
