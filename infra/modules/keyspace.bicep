param accountName string

@description('Required. One keyspace of tables.json, with its tables.')
param definition object

// The keyspace comes first, then its tables. A table with no throughput shares the keyspace's.
var throughputs = map(
  concat([definition], definition.tables),
  owner =>
    union(
      contains(owner, 'throughput') ? { throughput: owner.throughput } : {},
      contains(owner, 'autoscaleMaxThroughput')
        ? { autoscaleSettings: { maxThroughput: owner.autoscaleMaxThroughput } }
        : {}
    )
)
var sortOrders = { asc: 'Asc', desc: 'Desc' }

resource account 'Microsoft.DocumentDB/databaseAccounts@2024-05-15' existing = {
  name: accountName
}

resource keyspace 'Microsoft.DocumentDB/databaseAccounts/cassandraKeyspaces@2024-05-15' = {
  parent: account
  name: definition.name
  properties: {
    resource: { id: definition.name }
    options: throughputs[0]
  }
}

@batchSize(1)
resource tables 'Microsoft.DocumentDB/databaseAccounts/cassandraKeyspaces/tables@2024-05-15' = [
  for (table, index) in definition.tables: {
    parent: keyspace
    name: table.name
    properties: {
      resource: {
        id: table.name
        defaultTtl: table.?defaultTtl
        schema: {
          columns: table.columns
          partitionKeys: map(table.partitionKey, name => { name: name })
          clusterKeys: map(
            table.?clusteringKey ?? [],
            key => { name: key.name, orderBy: sortOrders[key.?order ?? 'asc'] }
          )
        }
      }
      options: throughputs[index + 1]
    }
  }
]
