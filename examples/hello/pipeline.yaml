params:
  name: { default: world, description: Who is greeted }

values:
  greeting: Hello

profiles:
  party: { greeting: Cheers, times: 3 }
