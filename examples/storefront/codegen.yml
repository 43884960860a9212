schema: ../../schema.graphql
documents: ["src/**/*.{ts,tsx}", "!src/gql/**"]
generates:
  src/gql/:
    preset: client
    presetConfig:
      fragmentMasking: false
    config:
      useTypeImports: true
      enumsAsTypes: true
      strictScalars: true
      scalars:
        ByteCount: number
        Date: string
        DateTime: string
        Decimal: string
        JSON: unknown
        _Any: unknown
