"""A small ontology and its shapes, with one field of each kind that a sheet can have."""

ONTOLOGY = """
PREFIX skos: <http://www.w3.org/2004/02/skos/core#>  PREFIX vann: <http://purl.org/vocab/vann/>
ex: a owl:Ontology ; vann:preferredNamespacePrefix "ex" .
ex:Item a owl:Class ; rdfs:label "Item" ; app:inClassGroup app:ClassGroup_NoAssertedInstances .
ex:Device a owl:Class ; rdfs:label "Device" ; rdfs:subClassOf ex:Item .
ex:Scope a owl:Class ; rdfs:label "Microscope" ; rdfs:subClassOf ex:Device .
ex:Plasmid a owl:Class ; rdfs:label "Plasmid" ; rdfs:subClassOf ex:Item .
ex:Lab a owl:Class ; rdfs:label "Laboratory" .
ex:Insert a owl:Class ; rdfs:label "Construct insert" ; app:inClassGroup app:ClassGroup_embedded_class .
ex:Method a owl:Class ; rdfs:label "Method" ; app:inClassGroup app:ClassGroup_ReferencedTaxonomy .
ex:Imaging rdfs:subClassOf ex:Method ; rdfs:label "Imaging", "Bildgebung"@de .
ex:Live rdfs:subClassOf ex:Imaging ; rdfs:label "Live imaging" ; skos:altLabel "Time-lapse" .

ex:heldBy a owl:ObjectProperty ; rdfs:label "Held by", "Gehört zu"@de ; rdfs:domain ex:Item ; rdfs:range ex:Lab ;
    skos:definition "The laboratory to ask for it." .
ex:code rdfs:label "Code" ; rdfs:domain ex:Item ; rdfs:range xsd:string .
ex:shelf rdfs:label "Shelf" ; rdfs:domain ex:Item ; rdfs:range xsd:string ;
    app:inPropertyGroup app:PropertyGroup_AdminData .
ex:method a owl:ObjectProperty ; rdfs:label "Method" ; rdfs:domain ex:Device ; rdfs:range ex:Method .
ex:rate rdfs:label "Hourly rate" ; rdfs:domain ex:Device ; rdfs:range xsd:decimal .
ex:lasers rdfs:label "Lasers" ; rdfs:domain ex:Device ; rdfs:range xsd:integer .
ex:since rdfs:label "In service since" ; rdfs:domain ex:Device ; rdfs:range xsd:date .
ex:checked rdfs:label "Last checked" ; rdfs:domain ex:Device ; rdfs:range xsd:dateTime .
ex:shared rdfs:label "Shared" ; rdfs:domain ex:Device ; rdfs:range xsd:boolean .
ex:zoom rdfs:label "Zoom" ; rdfs:domain ex:Scope ; rdfs:range xsd:integer .
ex:insert a owl:ObjectProperty ; rdfs:label "Insert" ; rdfs:domain ex:Plasmid ; rdfs:range ex:Insert .
ex:resistance rdfs:label "Resistance" ; rdfs:domain ex:Plasmid ; rdfs:range xsd:string .
ex:parent a owl:ObjectProperty ; rdfs:label "Derived from" ; rdfs:domain ex:Plasmid ; rdfs:range ex:Plasmid .
ex:size rdfs:label "Size (bp)" ; rdfs:domain ex:Insert ; rdfs:range xsd:integer .
"""

SHAPES = """
ex:Devices sh:targetClass ex:Device ; sh:property [ sh:path ex:rate ; sh:maxCount 1 ; sh:minInclusive 0 ] .
ex:Plasmids sh:targetClass ex:Plasmid ; sh:property [ sh:path ex:resistance ; sh:in ( "ampicillin" "kanamycin" ) ] ,
    [ sh:path ex:code ; sh:pattern "^P" ] .
ex:Inserts sh:targetClass ex:Insert ; sh:property [ sh:path ex:size ; sh:minInclusive 1 ] ,
    [ sh:path rdfs:label ; sh:minCount 1 ] .
"""
