// Package sheets reads and writes the flat tables that planners keep, as an .xlsx
// workbook or as CSV: a network, its stock and open orders, and the orders to place.
//
// [ReadNetwork] reads a network from tables keyed by site and item, and
// [WriteNetwork] writes any network that way, so that a sample serves as a
// template. Errors name the sheet, the row and the column.
//
// Importing the package also lets package supplychain read sales histories from
// workbooks.
package sheets
