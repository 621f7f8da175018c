"""Each producer's layouts, with what its documentation says of units, totals, dates and flags."""

import contextlib
import re

import pytest

import popkit as pk
from popkit.inputs.reader import producers

STAMP = "\tLast modified: 01 Aug 2024\n\n"
UN = "LocID,Location,VarID,Variant,Time"
ABS = "Australian Bureau of Statistics\n31010do001_202106 Made-up population\n"
WONDER = '"Notes"\t"Year"\t"Year Code"\t'
# The file's name, its content, all that it holds, and something that the notes must say.
TEXTS = {
    "hmd: a space before the comma": (
        "Births.txt",
        f"Italy , Births (1-year){STAMP}Year  Female  Male  Total\n2001  4  5  9",
        ["Italy 2001 female births 4", "Italy 2001 male births 5", "Italy 2001 births 9"],
        "Human Mortality",
    ),
    "hmd: life table": (
        "fltper_1x1.txt",
        f"Alby, Life tables (period 1x1), Females{STAMP}Year Age mx qx lx\n2001 110+ 0.7 1.0 3",
        ["Alby 2001 female 110+ death_rate 0.7"],
        "did not read the columns qx, lx",
    ),
    "hmd: Lexis triangles": (
        "Deaths_lexis.txt",
        f"Alby, Deaths (Lexis triangle),{STAMP}Year Age Cohort Male\n2001 0 2001 7\n2001 0 2000 2",
        ["Alby 2001 male 0 deaths 9"],
        "added up over Cohort",
    ),
    "hmd: women's exposure": (
        "exposRR.txt",
        "U.S.A., Female population exposure by calendar year and age\nLast modified: 1/2/2023\n"
        "Year  Age  Exposure\n2001  20  15.5",
        ["U.S.A. 2001 female 20 exposure 15.5"],
        "exposure",
    ),
    "hmd: all countries": (
        "tfrRR.txt",
        "Period total fertility rates and period total fertility rates by age 40\n"
        "Last modified: 1/2/2023\nCode  Year  TFR  TFR40\nAUT  2001  1.33  1.31",
        ["AUT 2001 tfr 1.33"],
        "TFR40",
    ),
    "un_bulk: an extract without the widths, or the file's name": (
        "extract.csv",
        f"{UN},AgeGrpStart,PopTotal\n1,Alby,2,Estimates,2001,99,0.2\n1,Alby,2,Estimates,2001,100,0.1",
        ["Alby 2001 99 population 200", "Alby 2001 100+ population 100"],
        "1 July is assumed",
    ),
    "un_bulk: as R writes it, with the names of its rows": (
        "extract.txt",
        '"LocID" "Location" "VarID" "Variant" "Time" "AgeGrp" "mx"\n'
        '"7" 1 "Alby" 2 "Medium" 2001 "20-24" 0.002',
        ["Alby 2001 20-24 death_rate 0.002"],
        "World Population Prospects",
    ),
    "un_r_packages: age 100 is open": (
        "popF.txt",
        "country_code\tcountry\tage\t2001\n1\tAlby\t99\t0.002\n1\tAlby\t100\t0.001",
        ["Alby 2001 female 99 population 2", "Alby 2001 female 100+ population 1"],
        "thousands",
    ),
    "un_workbook: a life table gives its open group a width": (
        "table.csv",
        "File MORT/17-2: Abridged life table, for males\n\n"
        'Variant,Country,Year,Age (x),Age interval (n),"Central death rate m(x,n)"\n'
        + "".join(f"Estimates,Alby,2001,{age},5,0.1\n" for age in (70, 75, 80))
        + "Estimates,Alby,2001,85,15,0.2",
        [
            *(f"Alby 2001 male {age}-{age + 4} death_rate 0.1" for age in (70, 75, 80)),
            "Alby 2001 male 85+ death_rate 0.2",
        ],
        "first of a group",
    ),
    "eurostat_sheet: ages across": (
        "export.csv",
        "Population on 1 January by age and sex [demo_pjan]\n\nSEX,Females\nTIME,2001\n\n"
        "GEO/AGE,Less than 1 year,1 year,Open-ended age class\nAlby,5,6,70\n\n"
        "SEX,Females\nTIME,2002\n\n"
        "GEO/AGE,Less than 1 year,1 year,Open-ended age class\nAlby,7,8,90",
        [
            "Alby 2001 female 0 population 5",
            "Alby 2001 female 1 population 6",
            "Alby 2001 female 2+ population 70",
            "Alby 2002 female 0 population 7",
            "Alby 2002 female 1 population 8",
            "Alby 2002 female 2+ population 90",
        ],
        "on 1 January",
    ),
    "eurostat_sheet: places across": (
        "export.csv",
        "Population on 1 January [demo_pjan]\n\nSEX,Males\n\nTIME/GEO,Alby,Berg\n2001,5,7",
        ["Alby 2001 male population 5", "Berg 2001 male population 7"],
        "on 1 January",
    ),
    "world_bank: a region with a code and no name": (
        "API_SP.POP.TOTL.csv",
        "Country Name,Country Code,Indicator Code,2001\nAlby,ALB,SP.POP.TOTL,5\n"
        ",AFE,SP.POP.TOTL,7\nBerg,BRG,SP.POP.TOTL,9",
        ["AFE 2001 population 7", "Alby 2001 population 5", "Berg 2001 population 9"],
        "World Bank",
    ),
    "world_bank: the database that has projections": (
        "Data.csv",
        "Country Name,Country Code,Series Code,2020 [YR2020],2021 [YR2021]\n"
        "Alby,ALB,SP.POP.TOTL,5,6\n\n"
        "Data from database: Population estimates and projections\nLast Updated: 02/17/2022",
        ["Alby 2020 population 5"],
        "observations end in 2020",
    ),
    "eurostat: months beside the year's total": (
        "demo_fmonth.tsv",
        "unit,month,geo\\time\t2001\nNR,TOTAL,AT\t52\nNR,M01,AT\t4",
        ["AT 2001 births 52"],
        "Eurostat",
    ),
    "un_bulk: fertility": (
        "WPP2024_Fertility_by_Age5.csv",
        f"{UN},AgeGrp,AgeGrpStart,AgeGrpSpan,ASFR,PASFR,Births\n"
        "1,Alby,2,Medium,2023,10-14,10,5,0.5,0.1,0.002\n1,Alby,2,Medium,2024,10-14,10,5,0.4,0.1,0.001",
        ["Alby 2023 10-14 births 2", "Alby 2023 female 10-14 fertility 0.0005"],
        "rates per 1,000",
    ),
    "un_bulk: a period after the revision": (
        "WPP2019_Period_Indicators_Medium.csv",
        f"{UN},TFR\n1,Alby,2,Medium,2015-2020,1.7\n1,Alby,2,Medium,2020-2025,1.6",
        ["Alby 2015 tfr 1.7"],
        "left out the projections",
    ),
    "un_bulk: renamed, on 1 January": (
        "mine.csv",
        f"{UN},MidPeriod,PopTotal\n1,Alby,2,Medium,2015,2015,52.1",
        ["Alby 2015 population 52100"],
        "(?s)All years are taken as observed.*on 1 January",
    ),
    "un_bulk: headings tidied by a script": (
        "WPP2024.csv",
        "loc_id,location,var_id,variant,time,pop_male\n1,Alby,2,Medium,2001,3.1",
        ["Alby 2001 male population 3100"],
        "thousands",
    ),
    "un_bulk: two regions of one name": (
        "WPP2022_TotalPopulationBySex.csv",
        f"{UN},PopTotal\n908,Europe,2,Medium,2001,7.5\n917,Europe,2,Medium,2001,7.4",
        ["Europe (908) 2001 population 7500", "Europe (917) 2001 population 7400"],
        "several places are named Europe",
    ),
    "un_workbook: without its titles": (
        "WPP2019_POP_F07_3_POPULATION_BY_AGE_FEMALE.csv",
        'Variant,"Region, subregion, country or area *",Reference date (as of 1 July),0-4\n'
        "Estimates,Alby,2015,1.5",
        ["Alby 2015 female 0-4 population 1500"],
        "thousands",
    ),
    "un_portal: fertility": (
        "portal.csv",
        "IndicatorName,Location,Time,Variant,Sex,Age,EstimateMethod,Value\n"
        "Age-specific fertility rates (5-year),Alby,2001,Median,Both "
        "sexes,45-49,Interpolation,0.8\n"
        "Total fertility rate,Alby,2001,Median,Both sexes,15-49,Interpolation,1.8\n"
        "Crude birth rate (births per 1000 population),Alby,2001,Median,Both "
        "sexes,Total,Interpolation,11",
        ["Alby 2001 female 45-49 fertility 0.0008", "Alby 2001 tfr 1.8"],
        "did not read the rows of Crude",
    ),
    "un_r_packages: yearly": (
        "popM.txt",
        "country_code\tcountry\tage\t1949\t1950\n4\tAlby\t0\t1.5\t1.6",
        ["Alby 1949 male 0 population 1500", "Alby 1950 male 0 population 1600"],
        "31 December",
    ),
    "eurostat: indicators": (
        "demo_gind.tsv",
        "indic_de,geo\\time\t2001 \nJAN,AL\t900 p\nFJAN,AL\t460 \nLBIRTH,AL\t12 "
        "\nGBIRTHRT,AL\t13.3 ",
        ["AL 2001 births 12", "AL 2001 female population 460", "AL 2001 population 900"],
        "did not read the rows of GBIRTHRT",
    ),
    "eurostat: codes and labels, and a forecast": (
        "data.csv",
        "STRUCTURE,STRUCTURE_ID,sex,Sex,geo,Geopolitical entity (reporting),TIME_PERIOD,Time,"
        "OBS_VALUE,Observation value,OBS_FLAG\n"
        "dataflow,ESTAT:DEMO_PJAN(1.0),F,Females,AL,Albania,2001,,460,,b\n"
        "dataflow,ESTAT:DEMO_PJAN(1.0),F,Females,AL,Albania,2002,,470,,ef",
        ["AL 2001 female population 460"],
        "observations end in 2001",
    ),
    "eurostat_sheet: stacked tables": (
        "demo_magec.csv",
        "Deaths by age and sex [demo_magec]\nLast "
        "update,01.02.20\nSEX,Males\n\nGEO/TIME,2001,2002\n"
        "Alby,5,:\n\nSpecial value:\n:,not "
        "available\n\nSEX,Females\n\nGEO/TIME,2001,2002\nAlby,6,7",
        [
            "Alby 2001 female deaths 6",
            "Alby 2001 male deaths 5",
            "Alby 2002 female deaths 7",
            "Alby 2002 male deaths nan",
        ],
        "Eurostat",
    ),
    "eurostat_sheet: flags in columns": (
        "export.csv",
        "Dataset:,Population on 1 January by age and sex [demo_pjan__custom_1]\nSex,,Females\n"
        "Age class,,Less than 1 year\nTIME,2001,,2002,\nGEO (Labels),,,,\nAlby,52,b,53,f",
        ["Alby 2001 female 0 population 52"],
        "left out the projections",
    ),
    "world_bank: by code": (
        "API.csv",
        "Country Name,Country Code,Indicator Name,Indicator Code,2001\n"
        'Alby,ALB,"Population ages 65 and above, female",SP.POP.65UP.FE.IN,70\n'
        "Alby,ALB,Population in the capital,EN.URB.LCTY,300",
        ["Alby 2001 female 65+ population 70"],
        "did not read the rows of EN.URB.LCTY",
    ),
    "world_bank: series across": (
        "data.csv",
        'Country Name,Country Code,Time,Time Code,"Population, total [SP.POP.TOTL]",'
        "Population in the capital [EN.URB.LCTY]\nAlby,ALB,2001,YR2001,900,300",
        ["Alby 2001 population 900"],
        "mid-year",
    ),
    "us_census: counties, and a census year's three months": (
        "co-est2021-alldata.csv",
        "SUMLEV,STNAME,CTYNAME,POPESTIMATE2020,BIRTHS2020,BIRTHS2021\n"
        "050,Ohio,Lake County,900,3,12\n050,Utah,Lake County,800,2,11",
        [
            "Lake County, Ohio 2021 births 12",
            "Lake County, Ohio 2020 population 900",
            "Lake County, Utah 2021 births 11",
            "Lake County, Utah 2020 population 800",
        ],
        "three months",
    ),
    "us_census: under a typed title": (
        "nst.csv",
        "My copy\nSaved by,me\n\nSTATE,NAME,POPESTIMATE2020,RBIRTH2020\n39,Ohio,900,11.2",
        ["Ohio 2020 population 900"],
        "mid-year",
    ),
    "us_census: coded years and ages": (
        "cc-est2019-alldata.csv",
        "SUMLEV,STNAME,CTYNAME,YEAR,AGEGRP,TOT_POP,WA_MALE\n"
        "50,Ohio,Lake County,1,18,70,20\n50,Ohio,Lake County,3,18,71,21",
        ["Lake County, Ohio 2010 85+ population 71"],
        "mid-year",
    ),
    "us_census_table: beside the census": (
        "nst.csv",
        "table with row headers in column A\n"
        '"Table 1. Annual Estimates of the Resident Population for the States: '
        'April 1, 2010 to July 1, 2011"\n'
        'Geographic Area,"April 1, 2010",,Population Estimate (as of July 1),\n'
        ",Census,Estimates Base,2010,2011\n.Ohio,890,891,900,910",
        ["Ohio 2010 population 900", "Ohio 2011 population 910"],
        "mid-year",
    ),
    "cdc_wonder: a query, and a withheld count": (
        "export.txt",
        f'{WONDER}"Single-Year Ages"\t"Single-Year Ages Code"\tDeaths\tCrude Rate\n'
        '\t"2001"\t"2001"\t"< 1 year"\t"0"\t40\t5.1\n'
        '\t"2001"\t"2001"\t"1 year"\t"1"\tSuppressed\tSuppressed\n'
        '"Total"\t"2001"\t"2001"\t\t\t45\t1.0\n"Total"\t\t\t\t\t45\t1.0\n'
        '"---"\n"Query Parameters:"\n'
        '"Gender: Female"\n"Single-Year Ages: < 1 year; 1 year"\n'
        '"Group By: Year; Single-Year Ages"',
        ["2001 female 0 deaths 40", "2001 female 1 deaths nan"],
        "limited to Gender: Female",
    ),
    "cdc_wonder: a partial year": (
        "export.txt",
        f'{WONDER}Births\n\t"2001 (Final)"\t2001\t40\n\t"2002 (Provisional and Partial)"\t2002\t9',
        ["2001 births 40"],
        "marked as partial",
    ),
    "statcan: the whole table": (
        "17100005.csv",
        "REF_DATE,GEO,DGUID,Gender,Age group,UOM,UOM_ID,SCALAR_FACTOR,SCALAR_ID,VALUE,STATUS\n"
        "2001,Alby,A1,Women+,0 to 4 years,Persons,249,thousands,3,1.5,\n"
        "2001,Alby,A1,Women+,Median age,Years,308,units,0,41.2,",
        ["Alby 2001 female 0-4 population 1500"],
        "mid-year",
    ),
    "abs: quarters": (
        "310101.csv",
        ",Births ;  Australia ;,Estimated Resident Population (ERP) ;  Australia ;,Percentage ERP "
        "Change ;  Australia ;\n"
        "Unit,000,000,Percent\nSeries Type,Original,Original,Original\nSeries ID,A,B,C\n"
        + "".join(f"2001-{m:02}-01,1.5,{100 + m}.5,0.3\n" for m in (3, 6, 9, 12)),
        ["Australia 2001 births 6000", "Australia 2001 population 106500"],
        "mid-year",
    ),
    "ons: the detailed series": (
        "MYEB2.csv",
        "ladcode21,laname21,country,sex,age,population_2002,deaths_2002,international_in_2002\nE1,Alby,E,2,90,70,9,1",
        ["Alby 2002 female 90+ deaths 9", "Alby 2002 female 90+ population 70"],
        "mid-year",
    ),
    "ons: years before quarters": (
        "series.csv",
        '"Title","Population: thousands"\n"CDID","AB"\n"2001","52"\n"2001 Q1","51"',
        ["2001 population 52000"],
        "the ONS",
    ),
    "destatis: months, and a nationality across": (
        "12612.csv",
        "Tabelle: 12612-0002\nLebendgeborene (Anzahl);;;;\n;;Deutsche;Ausländer;Insgesamt\n"
        + "".join(
            f"2001;{month};7;3;10\n"
            for month in [
                "Januar",
                "Februar",
                "März",
                "April",
                "Mai",
                "Juni",
                "Juli",
                "August",
                "September",
                "Oktober",
                "November",
                "Dezember",
            ]
        ),
        ["2001 births 120"],
        "did not read the columns Deutsche, Ausländer",
    ),
    "destatis: a date over its rows": (
        "12411.csv",
        "Tabelle: 12411-0005\nBevölkerungsstand (Anzahl);;\n;männlich;weiblich\n31.12.2001;;\n"
        "unter 1 Jahr;5;4\n31.12.2002;;\nunter 1 Jahr;7;6",
        [
            "2001 female 0 population 4",
            "2001 male 0 population 5",
            "2002 female 0 population 6",
            "2002 male 0 population 7",
        ],
        "31 December",
    ),
    "destatis: flat, with a dash for no deaths": (
        "flat.csv",
        "Statistik_Code;Zeit;1_Merkmal_Code;1_Merkmal_Label;1_Auspraegung_Code;1_Auspraegung_Label;BEV002__Gestorbene__Anzahl\n"
        "12613;2001;ALT013;Altersjahre;ALT001;1-Jährige;-\n12613;2001;ALT013;Altersjahre;;;9",
        ["2001 deaths 9", "2001 1 deaths 0"],
        "GENESIS",
    ),
    "estat: the database, in Shift JIS": (
        "FEH_00200521_1.csv",
        '"VALUE"\n"tab_code","表章項目","cat01_code","男女別","cat02_code","年齢5歳階級","area_code","地域","time_code","時間軸（年）","unit","value"\n'
        '"1","人口","2","女","9","85歳以上","00","北谷","2020000000","令和2年","千人","1,234"'.encode(
            "cp932"
        ),
        ["北谷 2020 female 85+ population 1234000"],
        "October",
    ),
    "estat: years across, under their codes": (
        "table.csv",
        "統計名：,人口推計\n,,,,/時間軸（年） コード,2018000000,2019000000\n"
        ",,,,/時間軸（年） 補助コード,-,-\n"
        "表章項目,人口,全国・都道府県 コード,全国・都道府県,/時間軸（年）,平成30年,2019年\n"
        '人口【千人】,総人口,01,北谷,,"1,200","1,300"\n人口【千人】,日本人人口,01,北谷,,900,950',
        ["北谷 2018 population 1200000", "北谷 2019 population 1300000"],
        "October",
    ),
    "estat: a count that may be of another day": (
        "table.csv",
        "表章項目,時間軸（年）,value\n人口,2020年,500",
        ["2020 population 500"],
        "not stated",
    ),
    "estat: births by sex": (
        "table.csv",
        "時間軸(年次),出生数_総数【人】,出生数_男【人】\n2020年,50,26",
        ["2020 male births 26", "2020 births 50"],
        "e-Stat",
    ),
    "japanese_table: no day is assumed": (
        "town.csv",
        "西暦,人口\n2020,500",
        ["2020 population 500"],
        "not stated",
    ),
    "japanese_table: its own day": (
        "town.csv",
        "年次,人口\n令和2年12月31日,500",
        ["2020 population 500"],
        "31 December",
    ),
    "us_census: the open age of states, without SUMLEV": (
        "states.csv",
        "STATE,NAME,SEX,AGE,POPESTIMATE2001\n39,Ohio,0,84,15\n39,Ohio,0,85,80",
        ["Ohio 2001 84 population 15", "Ohio 2001 85+ population 80"],
        "mid-year",
    ),
    "us_census: a named place with ages past 85": (
        "nation.csv",
        "SUMLEV,NAME,AGE,POPESTIMATE2001\n010,Ohio,85,80\n010,Ohio,100,9",
        ["Ohio 2001 85 population 80", "Ohio 2001 100+ population 9"],
        "mid-year",
    ),
    "eurostat: labels with spaces, far from the figures": (
        "data.csv",
        "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,freq,Time frequency,unit,Unit of measure,age,"
        "Age class,geo,Geopolitical entity (reporting),TIME_PERIOD,Time,OBS_VALUE,"
        "Observation value,OBS_FLAG,Observation status (Flag) V2 structure,CONF_STATUS,"
        "Confidentiality status (flag)\n"
        "dataflow,ESTAT:DEMO_PJANGROUP(1.0),Population on 1 January by age group,A,Annual,NR,"
        "Number,Y5-9,From 5 to 9 years,AL,Albania,2001,,460,,b,break in time series,,",
        ["AL 2001 5-9 population 460"],
        "1 January",
    ),
    "us_census_table: the sexes among the ages, groups that overlap, and a footnote on a date": (
        "int.csv",
        "table with row headers in column A\n"
        "Table 1. Intercensal Estimates of the Resident Population by Sex and Age\n"
        'Sex and Age,"April 1, 20001",Intercensal Estimates (as of July 1),"July 1, 20013"\n'
        ",,2000,\nMALE,1,70,80\n.Under 5 years,1,20,30\n.5 years and over,1,50,50\n"
        ".5 to 13 years,1,9,9\n.Median age (years),30.1,30.2,30.3\n"
        "FEMALE,1,60,\n.Under 5 years,1,60,\n",
        [
            "2000 female population 60",
            "2000 female 0-4 population 60",
            "2000 male population 70",
            "2000 male 0-4 population 20",
            "2000 male 5+ population 50",
            "2001 female population nan",
            "2001 female 0-4 population nan",
            "2001 male population 80",
            "2001 male 0-4 population 30",
            "2001 male 5+ population 50",
        ],
        "did not read the rows of Median age",
    ),
    "us_census: the nation between two censuses": (
        "int.csv",
        "MONTH,YEAR,AGE,TOT_POP\n4,2000,999,50\n7,2000,999,52",
        ["2000 population 52"],
        "mid-year",
    ),
    "abs_table: population by period, of which June is taken": (
        "cube.csv",
        f'{ABS}"Table 5 Population, by sex–States and territories"\n,North,South,Australia\n'
        "At end of period,no.,no.,%\nMALES\n2013–14,5,7,100\n2014,6,8,100\n2014\nJune,5,7,100",
        ["North 2014 male population 5", "South 2014 male population 7"],
        "mid-year",
    ),
    "abs_table: births of calendar years, without the rates under them": (
        "cube.csv",
        f"{ABS}Table 10 Births and total fertility rates\nPeriod,North,South\nNUMBER OF BIRTHS\n"
        "2013–14,9,9\n2014,5,7\n2015\nJune,1,2\nTOTAL FERTILITY RATE\n2014,1.8,1.7",
        ["North 2014 births 5", "South 2014 births 7"],
        "births",
    ),
    "abs_table: ages, with the day in the title": (
        "cube.csv",
        f'{ABS}"Table 7 Estimated resident population, by age and sex–at 30 June 2021"\n'
        "Age (years),North,South\nFEMALES\n100 and over,5,7",
        ["North 2021 female 100+ population 5", "South 2021 female 100+ population 7"],
        "mid-year",
    ),
    "abs_table: the historical series": (
        "cube.csv",
        'Australian Bureau of Statistics\n"3105.0.65.001 Historical Population Statistics"\n'
        '"Table 1.1 Population(a)(b) by sex, states and territories, 31 December, 1901 onwards"\n'
        ",1901,1902(a)\nMales\nVic.(d),5,7",
        ["Victoria 1901 male population 5", "Victoria 1902 male population 7"],
        "31 December",
    ),
    "abs_cube: a state's total among its regions": (
        "cube.csv",
        "Table 1. Estimated resident population by age; Areas; males - 30 June 2020\n"
        "ASGS 2020,,,,Total males\nS/T code,S/T name,LGA code,LGA name,no.\n"
        "1,North,10050,Alby,100\n,TOTAL MALES NORTH,,,150\n2,South,20050,Berg,70",
        [
            "Alby 2020 male population 100",
            "Berg 2020 male population 70",
            "North 2020 male population 150",
        ],
        "mid-year",
    ),
    "estat_vital: headings that are spaced out and broken": (
        "mb010000.csv",
        "令和３年,人口動態統計\n第４．１表 年次別にみた出生数\n, 出生数,,, 出生率,合計特殊\n"
        ", 総 数, 男, 女,,出 生 率\n2001,9,5,4,9.3,1.33".encode("cp932"),
        ["2001 female births 4", "2001 male births 5", "2001 births 9", "2001 tfr 1.33"],
        "did not read the columns 出生率",
    ),
    "statcan: measures over the headings, with footnotes, and a series that has ended": (
        "1710005901-eng.csv",
        '"Estimates of the components of natural increase 1 2"\n"Frequency: Annual"\n\n'
        ',"Estimates","Births 3 4","Deaths 5 6"\n"Geography","Reference period"\n,,"Number",\n'
        '"Alby","2001","9,816t","..t"',
        ["Alby 2001 births 9816", "Alby 2001 deaths nan"],
        "births",
    ),
    "nomis_api: the names, and not the numbers": (
        "nomis.csv",
        "DATE,DATE_NAME,GEOGRAPHY,GEOGRAPHY_NAME,AGE,AGE_NAME,MEASURE_NAME,MEASURES_NAME,OBS_VALUE\n"
        "2013,2013,7,Alby,0,total (all ages),Deaths,Value,90\n"
        "2013,2013,7,Alby,1,Aged under 1,Deaths,Value,2\n"
        "2013,2013,7,Alby,1,Aged under 1,Deaths,Percent,2.2",
        ["Alby 2013 deaths 90", "Alby 2013 0 deaths 2"],
        "did not read the rows of Percent",
    ),
    "estat: sexes with their unit across, under whom they count": (
        "FEH_00200524_1.csv",
        ",,/人口 コード,001,001,002\n,,/人口,総人口,総人口,日本人人口\n"
        "時間軸,全国・都道府県,/男女別・性比,男【千人】,人口性比【女性＝100】,男【千人】\n"
        "2021年10月1日現在,北谷,,52,94.6,50",
        ["北谷 2021 male population 52000"],
        "took 人口 = 総人口",
    ),
    "destatis: a workbook whose headings do not begin blank": (
        "12612-0002.csv",
        "Lebendgeborene: Deutschland, Jahre, Alter;;;\nJahr Alter;;männlich;weiblich\n"
        "1950;20-Jährige;49;46\n;21-Jährige;47;\n© Statistisches Bundesamt (Destatis)",
        [
            "1950 female 20 births 46",
            "1950 female 21 births nan",
            "1950 male 20 births 49",
            "1950 male 21 births 47",
        ],
        "births",
    ),
    "hmd: the last age without its sign": (
        "Mx_1x1.txt",
        f"Alby, Death rates (period 1x1){STAMP}Year Age Male\n2001 110 0.7",
        ["Alby 2001 male 110+ death_rate 0.7"],
        "death_rate",
    ),
    "abs_cube: regions by age, and the nation": (
        "cube.csv",
        "Table 1. Estimated resident population by age; Areas; males - 30 June 2020\n"
        "ASGS 2020,,,,0-4,5 and over,Total males\nS/T code,S/T name,LGA code,LGA name,no.,no.,no.\n"
        "1,North,10050,Alby (C),7,93,100\n,TOTAL MALES AUSTRALIA,,,17,183,200\nSource: made up",
        [
            "Alby (C) 2020 male population 100",
            "Alby (C) 2020 male 0-4 population 7",
            "Alby (C) 2020 male 5+ population 93",
            "Australia 2020 male population 200",
            "Australia 2020 male 0-4 population 17",
            "Australia 2020 male 5+ population 183",
        ],
        "mid-year",
    ),
    "pxweb: the day in the footnotes": (
        "table.csv",
        "Population by age and year\n,,2001,2002\n-4,0-4 years,5,6\n\nReference period:\n31 "
        "December each year",
        ["2001 0-4 population 5", "2002 0-4 population 6"],
        "31 December",
    ),
    "statbank_denmark: deaths": (
        "DOD.csv",
        "KØN;ALDER;TID;INDHOLD\nMænd;0 år;2001;7",
        ["2001 male 0 deaths 7"],
        "deaths",
    ),
    "ons: the detailed series in a workbook": (
        "MYEB1.csv",
        "code,name,geography,sex,age,population_2011\nE06000001,Alby,Town,F,90,70",
        ["Alby 2011 female 90+ population 70"],
        "mid-year",
    ),
    "stats_nz: a quarter's end, and ages under a named corner": (
        "DPE.csv",
        "Estimated Resident Population (Qrtly-Mar/Jun/Sep/Dec),,,,\n,Male,,Female,\n"
        "Year_Quarter,0 Years,1 Years,0 Years,1 Years\n2001Q1,1,1,1,1\n2001Q2,5,6,7,8",
        [
            "2001 female 0 population 7",
            "2001 female 1 population 8",
            "2001 male 0 population 5",
            "2001 male 1 population 6",
        ],
        "mid-year",
    ),
    "pxweb: the ends of quarters": (
        "01222.csv",
        '"Population at the end of the quarter, by sex and quarter"\n\nquarter;Population\n'
        "2001K1;51\n2001K2;52\n2001K3;53\n2001K4;54",
        ["2001 population 54"],
        "on 31 December",
    ),
    "statcan: ages before the event": (
        "17100006.csv",
        "REF_DATE,GEO,Age group,UOM,VALUE\n2001/2002,Alby,All ages,Persons,9\n"
        "2001/2002,Alby,-1 year,Persons,7\n2001/2002,Alby,0 to 4 years,Persons,2",
        ["Alby 2001 deaths 9"],
        "(?s)July to June.*only the rows for all ages",
    ),
    "statcan: rates": (
        "13100418.csv",
        "REF_DATE,GEO,Characteristics,UOM,VALUE\n"
        '2001,Alby,"Age-specific fertility rate, females 15 to 19 years",Rate,17.2\n'
        "2001,Alby,Total fertility rate per female,Rate,1.5",
        ["Alby 2001 female 15-19 fertility 0.0172", "Alby 2001 tfr 1.5"],
        "per 1,000",
    ),
    "cdc_wonder: a year that the footnotes call partial": (
        "export.txt",
        f'{WONDER}Deaths\n\t"2001"\t2001\t40\n\t"2002 (provisional)"\t2002\t9\n"---"\n'
        '"Deaths occurring through July 31, 2002 as of August 10, 2002."',
        ["2001 deaths 40"],
        "marked as partial",
    ),
    "us_census: race 10 is no summary level": (
        "nc-est.csv",
        "SEX,ORIGIN,RACE,YEAR,TOT_POP,POP_0\n0,0,0,2016,90,3\n0,0,10,2016,7,1",
        ["2016 population 90"],
        "did not read the columns POP_0",
    ),
    "us_census: the last July of the 2020 vintage": (
        "CC-EST2020-ALLDATA.csv",
        "SUMLEV,STNAME,CTYNAME,YEAR,AGEGRP,TOT_POP\n"
        "50,Ohio,Lake County,13,0,70\n50,Ohio,Lake County,14,0,71",
        ["Lake County, Ohio 2020 population 71"],
        "mid-year",
    ),
    "un_bulk: an extract of deaths without the codes": (
        "deaths.csv",
        "Location,Time,AgeGrp,DeathTotal\nAlby,2001,0,1.25",
        ["Alby 2001 0 deaths 1250"],
        "thousands",
    ),
    "nomis: a block for each sex": (
        "nomis.csv",
        "".join(
            "Population estimates - by age\nONS Crown Copyright [from Nomis on 2 May 2021]\n\n"
            f"Date   :,2020\nGender :,{sex}\n\nAge,East,West\nAged 90+,{figures}\n\n"
            for sex, figures in [("Male", "3,4"), ("Female", "5,6")]
        ),
        [
            "East 2020 female 90+ population 5",
            "East 2020 male 90+ population 3",
            "West 2020 female 90+ population 6",
            "West 2020 male 90+ population 4",
        ],
        "mid-year",
    ),
    "estat: sexes across": (
        "FEH_00200524.csv",
        "表章項目,時間軸（年）,年齢5歳階級,/男女別,男,女\n人口【千人】,2020年,（再掲）うち85歳以上,,2,4",
        ["2020 female 85+ population 4000", "2020 male 85+ population 2000"],
        "October",
    ),
    "un_portal: through its API": (
        "api.csv",
        "sep =|\nLocation|Indicator|TimeLabel|Sex|AgeLabel|Value\n"
        "Alby|Total population by sex|2021|Male|Total|52",
        ["Alby 2021 male population 52"],
        "mid-year",
    ),
    "pxweb: parted by spaces": (
        "table.csv",
        '"Population by age and year"\n\n"age" "2001" "2002"\n"0 years" 52 53\n"1 year" 54 55',
        [
            "2001 0 population 52",
            "2001 1 population 54",
            "2002 0 population 53",
            "2002 1 population 55",
        ],
        "",
    ),
    "oecd: an indicator in two units": (
        "DP_LIVE.csv",
        "LOCATION,INDICATOR,SUBJECT,MEASURE,FREQUENCY,TIME,Value\n"
        "ALB,POP,WOMEN,MLN_PER,A,2001,1.5\nALB,POP,WOMEN,AGRWTH,A,2001,0.4",
        ["ALB 2001 female population 1500000"],
        "did not read the rows of AGRWTH",
    ),
    "nomis: areas down, and years across": (
        "nomis.csv",
        "\nPopulation estimates\nONS Crown Copyright [from Nomis on 2 May 2021]\n"
        "Age :,All Ages\n\nlocal authority: county,2019\n\nAlby,52\nBerg,7",
        ["Alby 2019 population 52", "Berg 2019 population 7"],
        "mid-year",
    ),
    "ons: the areas' yearly totals": (
        "MYE4.csv",
        "MYE4: Population estimates\nCode,Name,Mid-2020,Mid-2019\nE06000001,Alby,53,52",
        ["Alby 2019 population 52", "Alby 2020 population 53"],
        "mid-year",
    ),
    "fred: a yearly series": (
        "CAPOP.csv",
        "observation_date,CAPOP\n2001-01-01,34479.5",
        ["2001 population 34479.5"],
        "(?s)add --scale 1000.*mid-year",
    ),
    "our_world_in_data: antiquity": (
        "population.csv",
        "Entity,Code,Year,Population (historical)\nAlby,ALB,-10000,5\nAlby,ALB,1800,900",
        ["Alby 1800 population 900"],
        "before 1500",
    ),
}


@pytest.mark.parametrize("kind", TEXTS)
def test_a_producers_layout(cells, caplog, kind):
    name, content, expected, said = TEXTS[kind]
    assert cells(content, name) == expected
    assert re.search(said, caplog.text)
    module = next(m for m in producers.producers() if m.__name__.endswith("." + kind.split(":")[0]))
    assert f"Understood as {module.NAME}:" in caplog.text


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        (
            "c.txt",
            f"Alby, Death rates (cohort 1x1){STAMP}Year Age Male\n1950 0 0.1",
            "year of birth",
        ),
        (
            "asfrTR.txt",
            f"Alby, Period fertility rates{STAMP}Year Age Cohort ASFR\n1950 20 1930 0.1",
            "named RR",
        ),
        (
            "WPP2024_PopulationByAge5GroupSex_Percentage.csv",
            f"{UN},PopTotal\n1,A,2,Medium,2001,5.1",
            "something other",
        ),
        ("proj_23np.tsv", "projection,geo\\time\t2020\nBSL,AL\t900", "only projections"),
        (
            "migr_imm8.tsv",
            "freq,unit,age,sex,geo\\time\t2020\nA,NR,TOTAL,T,AL\t900",
            "something other",
        ),
        ("renamed.tsv", "freq,unit,sex,age,geo\\time\t2020\nA,NR,T,TOTAL,AL\t900", "--measure"),
        ("popFprojMed.txt", "country_code\tname\t2015\n4\tAlby\t1.5", "only projections"),
        ("percentASFR.txt", "country_code\tname\tage\t2015\n4\tAlby\t20\t4.5", "share of the TFR"),
        ("mine.csv", "SUMLEV,CTYNAME,YEAR,TOT_POP\n50,Lake,3,71", "depend on the vintage"),
        ("w.txt", '"Notes"\t"State"\t"State Code"\tDeaths\n\t"Ohio"\t"39"\t40', "grouped by Year"),
        ("demo_r_mwk_ts.tsv", "sex,unit,geo\\time\t2020W20\nT,NR,AL\t90", "is by week"),
        (
            "cube.csv",
            f"{ABS}Table 2 Population growth\nPeriod,North,South\n2014,5,7",
            "other things",
        ),
        ("UNRATE.csv", "DATE,UNRATE\n2001-01-01,4", "what does 'UNRATE' hold"),
    ],
)
def test_what_a_producer_also_publishes_is_refused(cells, name, content, message):
    with pytest.raises(pk.InputError, match=message):
        cells(content, name)


def test_the_ons_workbook(cells, workbook, caplog):
    title = "MYE2: Population estimates: Males by single year of age and sex, mid-2019"
    content = workbook(
        MYE1=[["MYE1: Summary, mid-2019"], ["Country", "All"], ["Alby", 900]],
        MYE2_Males=[
            [title],
            ["Code", "Name", "Geography1", "All ages", 0, 90],
            ["E1", "Alby", "Town", 450, 7, 2],
        ],
    )
    assert cells(content) == [
        "Alby 2019 male population 450",
        "Alby 2019 male 0 population 7",
        "Alby 2019 male 90+ population 2",
    ]
    assert re.search("Passed over: .*sheet MYE1", caplog.text)


def test_the_portals_workbook_needs_its_unit_and_its_last_estimate(cells, workbook):
    tiers = [
        ["Population by 5-year age groups and sex"] * 2,
        ["Female"] * 2,
        ["0-4", "100+"],
        ["Not applicable"] * 2,
        ["Median"] * 2,
    ]
    rows = [["Kenya", 2020, 63.0965, 0.032], ["Kenya", 2025, 64, 1]]
    content = workbook(Data=[[None, None, *tier] for tier in tiers] + rows)
    with pytest.raises(pk.InputError, match="--scale 1000"):
        cells(content, value_column="column 3")
    with pytest.raises(pk.InputError, match="--last-observed"):
        cells(content, scale=1000)
    assert cells(content, scale=1000, last_observed=2021) == [
        "Kenya 2020 female 0-4 population 63096.5",
        "Kenya 2020 female 100+ population 32",
    ]


def test_adding_a_producer_is_adding_a_file(cells, write, monkeypatch, caplog):
    module = write(
        "from popkit.inputs.reader.layout import Layout\n"
        "from popkit.inputs.reader.spelling.meaning import Meaning\n"
        "NAME = 'the town hall'\n"
        "def recognises(grid): return grid.find('K1', 'K2') == 0\n"
        "def layout(grid, options):\n"
        "    return Layout(grid.rows[0], 1, {1: Meaning('deaths', scale=10)}, roles={'year': 0})\n",
        "town_hall.py",
    )
    monkeypatch.setattr(producers, "__path__", [*producers.__path__, str(module.parent)])
    monkeypatch.setattr(producers, "producers", producers.producers.__wrapped__)
    assert cells("K1,K2\n2001,5") == ["2001 deaths 50"]
    assert "Understood as the town hall" in caplog.text


@pytest.mark.parametrize("kind", TEXTS)
def test_a_blank_line_changes_nothing_or_is_refused(cells, kind):
    name, content, expected, _ = TEXTS[kind]
    newline = "\n" if isinstance(content, str) else b"\n"
    lines = content.split(newline)
    for at in range(1, min(len(lines), 7)):
        spaced = newline.join([*lines[:at], newline[:0], *lines[at:]])
        with contextlib.suppress(pk.InputError):
            assert cells(spaced, name) == expected


def test_a_pxweb_workbook_with_codes_and_texts(cells, workbook):
    rows = [
        ["Deaths by Year, Sex, Citizenship, Marital status and Age"],
        [],
        [*[None] * 6, "Marital status - total", None, "Single"],
        [*[None] * 6, "0 years", "1 year or older", "0 years", "1 year or older"],
        [2001, 2001, 1, "Male", -99999, "Citizenship - total", 3, 70, 3, 20],
        [None, None, None, None, 1, "Foreign", 1, 10, 1, 5],
        [None, None, 2, "Female", -99999, "Citizenship - total", 2, 60, 2, 10],
    ]
    assert cells(workbook(table=rows), "table.xlsx") == [
        "2001 female 0 deaths 2",
        "2001 female 1+ deaths 60",
        "2001 male 0 deaths 3",
        "2001 male 1+ deaths 70",
    ]


def test_the_ons_life_tables(cells, workbook):
    columns = ["mx", "qx", "lx", "dx", "ex"]
    rows = [
        ["National Life Tables"],
        ["Age", "Males", *[None] * 5, "Females"],
        ["x", *columns, None, *columns],
        [100, 0.5, 0.4, 1000, 400, 2, None, 0.4, 0.3, 3000, 900, 2.2],
    ]
    assert cells(workbook(**{"2001-2003": rows}), "tables.xlsx") == [
        "2001 female 100 death_rate 0.4",
        "2001 male 100 death_rate 0.5",
    ]


def test_the_uns_80_to_84_is_open_where_older_groups_are_missing(cells):
    rows = [("75-79", 9, 9), ("80-84", 8, 5), ("85-89", "NA", 3), ("90+", "NA", 1)]
    content = "country_code\tname\tage\t1985\t1990\n"
    content += "".join(f"392\tJapan\t{age}\t{old}\t{new}\n" for age, old, new in rows)
    found = cells(content, "popF.txt")
    assert [line for line in found if "1985" in line] == [
        "Japan 1985 female 75-79 population 9000",
        "Japan 1985 female 80+ population 8000",
    ]
    assert "Japan 1990 female 80-84 population 5000" in found


def test_swedens_mean_population_by_year_of_birth_is_refused(cells):
    content = (
        '"Mean population (by year of birth) by region, age, sex and year"\n\n'
        '"region","age","sex","2006"\n"00 Sweden","1 year","men",520.5\n'
    )
    with pytest.raises(pk.InputError, match="--measure exposure"):
        cells(content)
    assert cells(content, measure="exposure") == ["00 Sweden 2006 male 1 exposure 520.5"]


def test_the_census_bureaus_single_ages_by_county_are_not_codes_of_groups(cells):
    content = "SUMLEV,STATE,COUNTY,STNAME,CTYNAME,YEAR,AGE,TOT_POP\n"
    content += "".join(f"050,10,001,Delaware,Kent County,2,{age},52\n" for age in (5, 19, 85))
    assert cells(content, "cc-est2023-syasex-10.csv") == [
        f"Kent County, Delaware 2020 {age} population 52" for age in ("5", "19", "85+")
    ]


def test_american_factfinders_codes_over_the_headings(cells):
    content = (
        "GEO.id,GEO.id2,GEO.display-label,rescen42010,respop72010\n"
        'Id,Id2,Geography,"April 1, 2010 - Census",Population Estimate (as of July 1) - 2010\n'
        '0500000US42001,42001,"Adams County, Pennsylvania",5100,5200\n'
    )
    assert cells(content) == ["Adams County, Pennsylvania 2010 population 5200"]


def test_e_stat_with_ages_across(cells):
    content = (
        ",,,/表章事項,人口【人】,人口【人】,割合【％】\n"
        "時間軸（年次）,男女,地域,/年齢,0歳,100歳以上,1歳\n"
        "2020年,女,全国,,520,53,1.5\n"
    )
    assert cells(content) == [
        "全国 2020 female 0 population 520",
        "全国 2020 female 100+ population 53",
    ]


def test_e_stat_with_ages_in_the_names_of_series(cells):
    content = "調査年,地域,A120101_0～4歳人口（男）【人】\n2010年度,青森県,520\n"
    assert cells(content) == ["青森県 2010 male 0-4 population 520"]


def test_e_stats_dashboard_gives_the_population_of_october(cells):
    rows = [("2020年1月", "全国", 990), ("2020年10月", "全国", 980), ("2020年", "青森県", 52)]
    content = "時点,地域コード,地域,総人口（総数）【人】,注記\n"
    content += "".join(f"{day},0{len(name)}000,{name},{n},\n" for day, name, n in rows)
    assert cells(content) == ["全国 2020 population 980", "青森県 2020 population 52"]


ABS_QUARTERS = [("2020-Q1", 510), ("2020-Q2", 520), ("2020-Q3", 530), ("2020-Q4", 540)]


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        (
            "DATAFLOW,MEASURE: Measure,SEX: Sex,AGE: Age,REGION: Region,TIME_PERIOD: Time Period",
            "ABS:ERP_Q(1.0.0),1: Estimated Resident Population,2: Females,A59: 5-9,6: Tasmania,{}",
        ),
        (
            "STRUCTURE,STRUCTURE_ID,MEASURE,Measure,SEX,Sex,AGE,Age,REGION,Region,TIME_PERIOD,Time",
            "DATAFLOW,ABS:ERP_Q(1.0.0),1,Population,2,Females,A59,5-9,6,Tasmania,{},",
        ),
        ("DATAFLOW,MEASURE,SEX,AGE,REGION,TIME_PERIOD", "ABS:ERP_Q(1.0.0),1,2,A59,Tasmania,{}"),
    ],
)
def test_the_abs_data_explorer_gives_the_population_of_30_june(cells, caplog, headings, row):
    rows = [f"{row.format(quarter)},{value}" for quarter, value in ABS_QUARTERS]
    found = cells("\n".join([f"{headings},OBS_VALUE", *rows]))
    assert found == ["Tasmania 2020 female 5-9 population 520"]
    assert "counted at mid-year" in caplog.text


def test_the_abs_data_explorers_bare_codes_of_other_measures_are_refused(cells):
    with pytest.raises(pk.InputError, match="--measure"):
        cells("DATAFLOW,MEASURE,REGION,TIME_PERIOD,OBS_VALUE\nABS:ERP_Q(1.0.0),2,6,2020-Q2,52")


def test_statistics_canadas_death_rates_as_shown(cells):
    content = (
        '"Mortality rates, by age group 1"\n"Table: 13-10-0710-01"\n\n'
        '"Geography, place of residence 14","Canada, place of residence",\n'
        '"Characteristics 16","Mortality rate per 1,000 population 17",\n'
        '"Age at time of death 22","2015","2016"\n,"Rates per 1,000 population",\n'
        '"Age at time of death, under 1 year","4.5","4.4"\n\n'
        'Footnotes:\n14,"A remark",1999 on\n'
    )
    assert cells(content) == ["Canada 2015 0 death_rate 0.0045", "Canada 2016 0 death_rate 0.0044"]


def test_the_life_table_of_destatis_gives_its_life_expectancies(cells):
    content = (
        "Tabelle: 12621-0001\nSterbetafel (Periodensterbetafel): Deutschland, Jahre,;;;;\n"
        ";männlich;;;\n;Gestorbene [d(x)];;Durchschnittliche Lebenserwartung [e(x)];\n2020/22;;;;\n"
        "0 Jahre;325;e;78,33;e\n1 Jahr;22;e;77,58;e\n65 Jahre;1300;e;17,63;e\n"
    )
    assert cells(content) == ["2020 male e0 78.33", "2020 male e65 17.63"]
