<?xml version="1.0" encoding="UTF-8"?>
<TRANSFER xmlns="http://www.interlis.ch/INTERLIS2.3">
<HEADERSECTION SENDER="tests" VERSION="2.3"><MODELS><MODEL NAME="NoisePollutionRegisterForRailwayInfrastructure_Codelisten_V1_3" VERSION="2019-07-08" URI="https://models.geo.admin.ch/BAFU/"/></MODELS></HEADERSECTION>
<DATASECTION>
<NoisePollutionRegisterForRailwayInfrastructure_Codelisten_V1_3.codelists BID="codes.xml">
<NoisePollutionRegisterForRailwayInfrastructure_Codelisten_V1_3.codelists.es_Catalogue TID="2"><Code>w1</Code><Definition><LocalisationCH_V1.MultilingualText><LocalisedText><LocalisationCH_V1.LocalisedText><Language>fr</Language><Text>II</Text></LocalisationCH_V1.LocalisedText></LocalisedText></LocalisationCH_V1.MultilingualText></Definition></NoisePollutionRegisterForRailwayInfrastructure_Codelisten_V1_3.codelists.es_Catalogue>
</NoisePollutionRegisterForRailwayInfrastructure_Codelisten_V1_3.codelists>
</DATASECTION>
</TRANSFER>
