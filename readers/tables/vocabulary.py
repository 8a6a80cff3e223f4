"""What laboratories call things, in English, French, German, Dutch, Spanish and Italian."""

import re
import unicodedata

# Spellings of a column, separated by commas. Case, accents, spaces and punctuation do not count.
# A `~` marks a loose one: any other spelling wins over it, and a number needs a fitting unit beside it.
SPELLINGS = {
    "sample": """sample, samples, sample id, sample name, sample no, sample nr, sample number, sample num,
        sample ref, sample reference, sample code, sample label, sample identification, samp id, soil sample,
        échantillon, n échantillon, no échantillon, numéro échantillon, nom échantillon, réf échantillon,
        probe, proben nr, probe nr, probennummer, probenbezeichnung, probenname, proben id, monster,
        monsternummer, monster nr, monsternaam, monstercode, monster id, muestra, n muestra, no muestra,
        id muestra, número muestra, código muestra, campione, n campione, id campione, numero campione,
        codice campione, ~id, ~name, ~lab no, ~lab id, ~lab ref, ~lab number, ~lab sample, ~lab sample id,
        ~labornummer, ~labor nr, ~mix, ~mixture, ~soil id, ~soil name, ~bezeichnung, ~ech""",
    "project": "project, project id, project name, project no, projet, projekt, proyecto, progetto",
    "location": """location, location id, loca id, borehole, borehole id, borehole no, bh, bh id, bh no, hole,
        hole id, hole no, boring, boring no, boring id, trial pit, test pit, pit, exploratory hole, sondage,
        forage, bohrung, entnahmestelle, aufschluss, locatie, boringnummer, sondeo, calicata, sondaggio""",
    "depth_m": """depth, top depth, depth top, sample depth, sample top, samp top, depth from, from depth,
        depth bgl, profondeur, prof, tiefe, entnahmetiefe, teufe, tiefe von, diepte, diepte van, profundidad,
        profondità, ~top, ~from""",
    "material": "material, material type, matériau, materiaal, materiale",
    "description": """description, soil description, sample description, soil type, lithology, bodenart,
        beschreibung, grondsoort, omschrijving, descripción, descrizione, nature du sol""",
    "specimen": """specimen, specimen id, specimen no, specimen ref, specimen name, spec ref, replicate,
        éprouvette, probekörper, proefstuk, probeta, provino""",
    "test": "test, test no, test id, test number, essai, versuch, versuch nr, proef, ensayo, prova",
    "method": "method, test method, test type, méthode, methode, verfahren, método, metodo",
    "direction": "direction, flow direction, orientation, richtung, richting, dirección, direzione",
    "condition": "condition, sample condition, specimen condition",
    "size_mm": """size, sizes, sieve, sieves, sieve size, sieve opening, opening, opening size, aperture,
        sieve aperture, aperture size, mesh size, particle size, grain size, grain sizes, particle diameter,
        grain diameter, sieve diameter, size class, size classes, size range, size fraction, bs sieve,
        test sieve, sieve designation, screen size, tamis, ouverture, ouverture tamis, maille, taille,
        diamètre tamis, korngröße, korngroesse, korndurchmesser, sieb, siebweite, maschenweite, sieböffnung,
        siebgröße, kornklasse, zeef, zeefmaat, zeefopening, zeefdiameter, korrelgrootte, korreldiameter,
        maaswijdte, tamiz, abertura, abertura tamiz, tamaño, tamaño partícula, tamaño tamiz, malla, setaccio,
        setacci, vaglio, apertura, apertura setaccio, dimensione, diametro grani, ~class, ~fraction""",
    "mesh": """sieve no, sieve number, sieve nr, us sieve, us sieve no, astm sieve, astm sieve no, mesh,
        mesh no, us mesh, tamiz no, tamiz n, malla no""",
    "liquid_limit_pct": """ll, wl, liquid limit, llpl ll, limite liquidité, fließgrenze, fliessgrenze,
        vloeigrens, límite líquido, limite liquido, limite liquidità""",
    "plastic_limit_pct": """pl, wp, lp, plastic limit, llpl pl, limite plasticité, ausrollgrenze, uitrolgrens,
        plasticiteitsgrens, límite plástico, limite plasticità""",
    "plasticity_index_pct": """pi, ip, plasticity index, plastic index, llpl pi, indice plasticité,
        plastizitätszahl, plastizitätsindex, plasticiteitsindex, índice plasticidad, índice plástico,
        indice plasticità""",
    "clay_pct": """clay, clay content, clay fraction, argile, teneur argile, ton, tonanteil, tongehalt, lutum,
        lutumgehalte, klei, arcilla, argilla""",
    "silt_pct": "silt, silt content, silt fraction, limon, schluff, schluffanteil, siltgehalte, limo",
    "specific_gravity": """gs, sg, specific gravity, specific gravity solids, particle density, grain density,
        density solids, solid density, rho s, gamma s, densité grains, masse volumique grains, korndichte,
        masse volumique particules, kornwichte, korreldichtheid, volumieke massa vaste delen,
        gravedad específica, densidad partículas, peso específico sólidos, peso specifico grani""",
    "surface_m2_kg": """specific surface, specific surface area, ssa, bet, bet surface, bet surface area,
        surface spécifique, spezifische oberfläche, specifiek oppervlak, superficie específica,
        superficie specifica, ~surface, ~surface area, ~s, ~ss""",
    "methylene_blue_g_100g": """methylene blue, mbv, valeur bleu, bleu méthylène, methylenblauwert,
        methyleenblauw, azul metileno, blu metilene, ~vb""",
    "bentonite_pct": "bentonite, bentonite content, bentonit, bentonitgehalt, bentoniet, bentonita",
    "void_ratio": """e, e0, eo, void ratio, voids ratio, indice vides, porenzahl, poriëngetal,
        relación vacíos, índice huecos, índice poros, indice vuoti""",
    "porosity": """n, porosity, total porosity, porosité, porosität, porenanteil, porositeit, poriëngehalte,
        porosidad, porosità""",
    "dry_density_kg_m3": """dry density, dry bulk density, bulk density dry, dry unit weight, rho d, rho dry,
        gamma d, gamma dry, masse volumique sèche, densité sèche, poids volumique sec, trockendichte,
        trockenwichte, droge dichtheid, droge volumieke massa, droog volumegewicht, densidad seca,
        peso unitario seco, peso específico seco, densità secca, peso volume secco, ~dd""",
    "bulk_density_kg_m3": """bulk density, wet density, moist density, total density, unit weight,
        bulk unit weight, wet unit weight, total unit weight, moist unit weight, masse volumique humide,
        densité humide, poids volumique humide, feuchtdichte, feuchtwichte, wichte, natte dichtheid,
        nat volumegewicht, natte volumieke massa, densidad húmeda, densità umida, peso volume, ~rho, ~gamma""",
    "water_content_pct": """w, wn, w0, wnat, wc, mc, nmc, water content, moisture content, moisture,
        teneur eau, wassergehalt, watergehalte, humedad, contenido humedad, contenido agua, contenuto acqua,
        umidità""",
    "saturation_pct": """sr, saturation, degree saturation, degré saturation, sättigungsgrad, sättigung,
        verzadigingsgraad, grado saturación, saturación, grado saturazione, ~s""",
    "vertical_stress_kpa": """vertical stress, effective stress, vertical effective stress, sigma v, sigma v0,
        effective vertical stress, consolidation stress, contrainte verticale, contrainte effective,
        vertikalspannung, verticale spanning, tensión vertical, tensione verticale, ~stress, ~load""",
    "preconsolidation_kpa": """preconsolidation, preconsolidation pressure, preconsolidation stress, sigma p,
        pression préconsolidation, vorbelastung, grensspanning, presión preconsolidación,
        pressione preconsolidazione, ~pc""",
    "compression_index": """cc, compression index, indice compression, kompressionsbeiwert,
        samendrukkingsindex, índice compresión, indice compressione""",
    "recompression_index": """cs, cr, recompression index, swelling index, indice gonflement, schwellbeiwert,
        zwelindex, índice recompresión, indice rigonfiamento""",
    "k_m_s": """k, ks, ksat, kf, kt, k saturated, kf wert, k wert, k waarde, k factor, permeability, perm,
        coefficient permeability, permeability coefficient, coeff permeability, hydraulic conductivity,
        saturated hydraulic conductivity, saturated conductivity, saturated permeability, perméabilité,
        coefficient perméabilité, conductivité hydraulique, durchlässigkeit, durchlässigkeitsbeiwert,
        wasserdurchlässigkeit, doorlatendheid, waterdoorlatendheid, doorlatendheidscoëfficiënt, permeabilidad,
        coeficiente permeabilidad, conductividad hidráulica, permeabilità, coefficiente permeabilità,
        conducibilità idraulica, ~conductivity""",
    "temperature_c": """temperature, temp, water temperature, water temp, test temperature, temperatur,
        wassertemperatur, temperatuur, temperatura, ~t""",
    "temperature_f": "~temperature, ~temp, ~water temperature, ~water temp, ~test temperature, ~t",
    "length_cm": """length, specimen length, sample length, length specimen, length sample, specimen height,
        sample height, height specimen, longueur, länge, probenlänge, probenhöhe, lengte, longitud, lunghezza,
        ~l, ~height""",
    "diameter_cm": """diameter, dia, specimen diameter, sample diameter, diameter specimen, diameter sample,
        diamètre, durchmesser, probendurchmesser, diámetro, ~d""",
    "standpipe_diameter_cm": """standpipe diameter, standpipe dia, diameter standpipe, burette diameter,
        tube diameter, diamètre tube, standrohrdurchmesser, diameter stijgbuis, diámetro tubo""",
    "head_cm": """head, constant head, head difference, head loss, hydraulic head, charge, charge hydraulique,
        druckhöhe, stijghoogte, stijghoogteverschil, carga, carga hidráulica, carico, ~h, ~dh, ~delta h""",
    "head_start_cm": """initial head, head start, start head, head initial, charge initiale,
        anfangsdruckhöhe, beginhoogte, carga inicial, carico iniziale, ~h0, ~ho, ~hi""",
    "head_end_cm": """final head, head end, end head, head final, charge finale, enddruckhöhe, eindhoogte,
        carga final, carico finale, ~h1, ~h2, ~hf""",
    "volume_cm3": """volume, volume collected, water collected, volume water, water volume, outflow,
        quantity water, volume eau, volumen, wassermenge, ~v, ~q, ~discharge""",
    "time_s": """elapsed time, time elapsed, duration, time, temps, durée, zeit, dauer, tijd, tiempo, tempo,
        ~t, ~dt, ~delta t""",
    "cv_m2_yr": "coefficient consolidation, ~cv",
    "mv_m2_mn": "coefficient volume compressibility, ~mv",
    "hydrometer_reading": """hydrometer reading, hydrometer, actual hydrometer reading, actual reading,
        152h reading, reading 152h, lecture densimètre, aräometerablesung, areometer aflezing,
        lectura hidrómetro, lettura densimetro, ~reading, ~r, ~ra, ~rh""",
    "hydrometer_blank": """blank, blank reading, blank correction, composite correction, zero correction,
        control reading, dispersant correction, témoin, blindwert, blanco""",
    "meniscus_correction": "meniscus, meniscus correction, correction ménisque, meniskuskorrektur, menisco",
    "dry_mass_g": """dry mass, dry weight, total mass, total weight, total dry mass, total dry weight,
        sample mass, sample weight, dry sample mass, dry sample weight, mass dry sample, weight dry sample,
        mass dry, weight dry, oven dry mass, total sample mass, total sample weight, masse sèche,
        masse totale, masse sèche totale, trockenmasse, einwaage, gesamtmasse, droge massa, drooggewicht,
        masa seca, peso seco, masa total, peso total, massa secca, peso secco, peso totale""",
    "hydrometer_mass_g": "hydrometer mass, hydrometer dry mass, hydrometer specimen mass",
    "temperature_correction": "temperature correction, temp correction",
    "area_cm2": "area, specimen area, sample area, cross section, cross sectional area, section, fläche, ~a",
    "standpipe_area_cm2": "standpipe area, area standpipe, burette area, tube area, section tube",
    "tare_g": """tare, tare mass, tare weight, tara, tarra, sieve mass, sieve weight, mass sieve, weight sieve,
        empty sieve, mass empty sieve, weight empty sieve, empty sieve mass, empty sieve weight, masse tamis,
        siebmasse, siebgewicht, leergewicht, massa zeef, peso tamiz, peso setaccio""",
    "unit": "unit, units, k unit, k units, unit k, units ksat, unité, einheit, eenheid, unidad, unità, uom",
}
# Read beside the standard columns and turned into them; each has this kind of unit.
AUXILIARY = {
    "mesh": None,
    "unit": None,
    "hydrometer_mass_g": "mass_g",
    "tare_g": "mass_g",
    "temperature_f": "temperature_f",
    "temperature_correction": "hydrometer_g_l",
    "area_cm2": "area_cm2",
    "standpipe_area_cm2": "area_cm2",
}
JOINING = frozenset("of the de des du la le en au al di del dei della der van at a bei bij".split())
# Words that leave a heading's meaning as it is. Any other, such as optimum or predicted, makes it unknown.
HARMLESS = frozenset(
    """natural naturelle naturale naturlicher initial initiale measured mesuree gemessen lab laboratory value
    values result soil average avg mean cone casagrande atterberg diameter insitu situ in gravimetric""".split()
)
NOT_MEASURED = re.compile(r"\b(opt|optimum|max|maximum|min|minimum|proctor|predict\w*|estimat\w*|hazen)\b")
VERTICAL = re.compile(r"\b(vert|vertical|verticale|vertikal|verticaal|v)\b|(?<=\bk)[vz]\b")
HORIZONTAL = re.compile(r"\b(horiz|horizontal|horizontale|horizontaal|orizzontale|h)\b|(?<=\bk)[hx]\b")

PASSING = re.compile(
    r"\b(pass|passing|passed|finer|(percent|pct)(passing|finer)|smaller|under|undersize|passants?|tamisats?|"
    r"(sieb)?durchgang|doorval|pasa|pasante|passante|perp)\b"
)
RETAINED = re.compile(
    r"\b(ret|retained|retention|coarser|oversize|refus|retenu|(sieb)?ruc?e?c?kstand|(zeef)?rest|retenid[oa]|"
    r"trattenuto)\b"
)
CUMULATIVE = re.compile(r"\b(cum|cumul\w*|kum|kumul\w*|ac+umul\w*|summe|progressivo)\b")
MASS = re.compile(r"\b(mass|masses|weight|wt|masse|poids|gewicht|massa|masa|peso)\b")
GROSS = re.compile(r"\b(gross|brutto|bruto|brut|plus|and|with|incl|tare|tara)\b")
VOLUME = re.compile(r"\b(vol|volume|volumen)\b")
SHARE = re.compile(r"\b(pct|percent|percentage|pourcentage|prozent|anteil|procent|porcentaje|percentuale)\b")
VALUE = ("value", "values", "result", "results", "valeur", "wert", "waarde", "valor", "valore")
# May stand in the heading of a curve's values without naming a sample.
FILLER = re.compile(
    r"\b(soil|sieve|each|on|by|than|in|total|que|fraction|class|dry|net|individual|partiels?|parcial|parziale|"
    r"sample|density|size|tamis|sol|sieb|boden|tamiz|suelo|amount|g|gr|grams|kg|lb|mm|um|p|n)\b"
)
PAN = re.compile(
    r"(bottom |receiving |sieve )?pan|receiver|bottom|base|fond( de tamis)?|(auffang)?schale|boden|rest|bodem|"
    r"opvangbak|fondo|bandeja|cazoleta|piatto"
)
SUMMARY = re.compile(
    r"((grand |sub ?)?totals?|sum|mean|average|avg|median|min|max|minimum|maximum|std|stdev|st dev|sd|count|"
    r"standard deviation|geomean|geometric mean|number of|no of|somme|moyenne|ecart type|summe|gesamt|"
    r"mittel|mittelwert|anzahl|totaal|gemiddelde?|suma|media|promedio|totale|somma|notes?|remarks?|comments?|"
    r"tested by|checked by|approved by|lower limit|upper limit|spec|specification)( [a-z]{2,}){0,3}"
)
DESCRIPTOR = re.compile(r"d ?\d\d( mm| um)?|c[uc]|loss|verlust|perte")
PLAIN_SHEET = re.compile(
    r"((sheet|tabelle|feuil|feuille|blad|hoja|foglio|table|data|input|results?|raw|lab|test|sieve|sieving|"
    r"analysis|grading|gradation|psd|hydrometer|sedimentation|limits|atterberg|permeability|constant|falling|"
    r"head|readings|info|summary|report|siebung|daten|donnees|granulometri[ea]|datos|dati) ?)+\d*"
)

_LETTERS = str.maketrans(
    {"ρ": "rho ", "γ": "gamma ", "σ": "sigma ", "δ": "delta ", "μ": "u", "ø": " diameter ", "⌀": " diameter "}
    | {"%": " pct ", "+": " plus ", "&": " plus ", "’": "'"}
)


def words(text: str) -> str:
    """Lower case, without accents or punctuation: `Teneur en eau (%)` is `teneur en eau pct`."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).replace("º", " ")
    text = unicodedata.normalize("NFKD", text).casefold().translate(_LETTERS)
    text = re.sub(r"[\u0300-\u036f]|\b[dl]'(?=\w)", "", text)
    return " ".join(re.findall(r"[^\W_]+", text))
