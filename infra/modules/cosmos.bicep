param names object
param location string
param tags object
param isPrivate bool

@description('Required. The list in tables.json.')
param keyspaces array

resource account 'Microsoft.DocumentDB/databaseAccounts@2024-05-15' = {
  name: names.cosmos
  location: location
  tags: tags
  kind: 'GlobalDocumentDB'
  properties: {
    databaseAccountOfferType: 'Standard'
    // No server-side retry: it would hide the throttling by which the app paces itself.
    capabilities: [{ name: 'EnableCassandra' }]
    // The only level at which LOCAL_QUORUM, the app's default, is documented to work.
    consistencyPolicy: { defaultConsistencyLevel: 'Strong' }
    locations: [{ locationName: location, failoverPriority: 0 }]
    minimalTlsVersion: 'Tls12'
    publicNetworkAccess: isPrivate ? 'Disabled' : 'Enabled'
  }
}

// One at a time, since changes of schema have a small budget of their own.
@batchSize(1)
module contents 'keyspace.bicep' = [
  for keyspace in keyspaces: {
    name: 'keyspace-${keyspace.name}'
    params: { accountName: account.name, definition: keyspace }
  }
]
