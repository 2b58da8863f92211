name: maintenance/enumeration
