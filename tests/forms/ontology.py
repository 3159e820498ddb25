"""A small ontology with one of each thing that makes a form."""

ONTOLOGY = """
PREFIX skos: <http://www.w3.org/2004/02/skos/core#>
ex:Device a owl:Class ; rdfs:label "Device" ; app:inClassGroup app:ClassGroup_InstanceCreate .
ex:Optical rdfs:subClassOf ex:Device ; rdfs:label "Optical device" ;
    app:inClassGroup app:ClassGroup_NoAssertedInstances .
ex:Scope rdfs:subClassOf ex:Optical, [ owl:onProperty ex:place ; owl:allValuesFrom ex:Lab ] ; rdfs:label "Microscope" .
ex:Org a owl:Class ; rdfs:label "Organisation" ; app:inClassGroup app:ClassGroup_InstanceCreate .
ex:Lab rdfs:subClassOf ex:Org ; rdfs:label "Laboratory" .
ex:Person a owl:Class ; rdfs:label "Person" .
ex:Maker rdfs:label "Maker" ; owl:equivalentClass [ owl:intersectionOf (
    [ owl:unionOf ( ex:Org ex:Person ) ] [ owl:onProperty ex:role ; owl:someValuesFrom ex:Making ] ) ] .
ex:Lens a owl:Class ; rdfs:label "Lens" ; app:inClassGroup app:ClassGroup_embedded_class .
ex:Method a owl:Class ; rdfs:label "Method" ; app:inClassGroup app:ClassGroup_ReferencedTaxonomy .
ex:Imaging rdfs:subClassOf ex:Method ; rdfs:label "Imaging" .
ex:Live rdfs:subClassOf ex:Imaging ; rdfs:label "Live imaging" ; skos:altLabel "Time-lapse" .
ex:state a ex:Org ; rdfs:label "The state" .

ex:method a owl:ObjectProperty ; rdfs:label "Method" ; rdfs:domain ex:Device ; rdfs:range ex:Method ;
    skos:definition "What it is used for." ; app:inPropertyGroup app:PropertyGroup_PrimaryProperty .
ex:maker a owl:ObjectProperty ; rdfs:label "Made by" ; rdfs:domain ex:Device ; rdfs:range ex:Maker ;
    app:inPropertyGroup app:PropertyGroup_SecondaryProperty .
ex:place a owl:ObjectProperty ; rdfs:label "Place" ; rdfs:domain ex:Device ; rdfs:range ex:Org .
ex:store rdfs:subPropertyOf ex:place ; rdfs:label "Store" .
ex:see a owl:ObjectProperty ; rdfs:label "Compare" ; rdfs:domain ex:Device .
ex:lens a owl:ObjectProperty ; rdfs:label "Lens" ; rdfs:domain ex:Scope ; rdfs:range ex:Lens .
ex:power a owl:DatatypeProperty, owl:FunctionalProperty ; rdfs:label "Power" ; rdfs:domain ex:Lens ;
    rdfs:range xsd:integer .
ex:price a owl:DatatypeProperty ; rdfs:label "Price" ; rdfs:domain ex:Device ; rdfs:range xsd:decimal ;
    app:inPropertyGroup app:PropertyGroup_AdminData .
ex:old a owl:DatatypeProperty ; rdfs:label "Old code" ; rdfs:domain ex:Device ; owl:deprecated true .
ex:motto a owl:DatatypeProperty ; rdfs:label "Motto" ; rdfs:domain ex:Org .
"""
